/**
 * A scarce thing that strangers share: connections, or memory for bodies. Were newcomers turned away when it runs
 * out, whoever came first could keep everyone else out. So it is taken back from the address that holds the most.
 *
 * @module
 */

interface Holder {
  readonly address: string;
  readonly since: number;
  amount: number;
  evict: (() => void) | undefined;
}

export interface Share {
  /** May evict other holders, or this one. */
  take(amount: number): void;
  /** From now on it still counts, but cannot be evicted. */
  pin(): void;
  release(): void;
}

export class Allowance {
  readonly #capacity: number;
  readonly #holders = new Set<Holder>();
  #held = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  /** `evict` must drop whatever the share stands for. */
  open(address: string, evict: () => void): Share {
    const holder: Holder = { address, since: performance.now(), amount: 0, evict };
    this.#holders.add(holder);
    return {
      take: (amount) => {
        if (!this.#holders.has(holder)) return;
        holder.amount += amount;
        this.#held += amount;
        while (this.#held > this.#capacity && this.#holders.has(holder)) {
          const greediest = this.#greediest() ?? holder;
          this.#release(greediest);
          greediest.evict?.();
        }
      },
      pin: () => {
        holder.evict = undefined;
      },
      release: () => this.#release(holder),
    };
  }

  #release(holder: Holder): void {
    if (this.#holders.delete(holder)) this.#held -= holder.amount;
  }

  /** Behind a proxy all have one address. The one that has held the most for the longest then goes. */
  #greediest(): Holder | undefined {
    const totals = new Map<string, number>();
    for (const { address, amount } of this.#holders) totals.set(address, (totals.get(address) ?? 0) + amount);
    const now = performance.now();
    const total = ({ address }: Holder): number => totals.get(address) ?? 0;
    const cost = ({ amount, since }: Holder): number => amount * (now - since);
    let worst: Holder | undefined;
    for (const holder of this.#holders) {
      if (holder.evict === undefined || holder.amount === 0) continue;
      if (worst === undefined || (total(holder) - total(worst) || cost(holder) - cost(worst)) > 0)
        worst = holder;
    }
    return worst;
  }
}
