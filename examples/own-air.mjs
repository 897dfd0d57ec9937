// An AIR of one's own: "I know 64 bytes whose squares add up to this public total."
import {
  airVerifier,
  check,
  columnOf,
  proveAir,
  publicValue,
  TableBuilder,
  zeroTrace,
} from "unicity-aggregation/engine";

const bytes = { name: "bytes", width: 1 };

// One table keeps the running total, and takes each x from a bus.
const squares = new TableBuilder("squares");
const [x, total] = [squares.column("x"), squares.column("total")];
squares.rule("start", "", total.sub(x.mul(x)), "first");
squares.rule("step", "", total.next().sub(total).sub(x.mul(x).next()), "transition");
squares.rule("end", "", total.sub(publicValue(0, "total")), "last");
squares.receive("x is a byte", bytes, [x], 1);

// The other offers 0 to 255 on that bus. Its column is fixed, so the prover has no say in it.
const range = new TableBuilder("range");
const [byte, uses] = [range.fixed("byte"), range.column("uses")];
range.provide("every byte", bytes, [byte], uses);

const fixed = zeroTrace(1, 256);
for (let row = 0; row < 256; row++) columnOf(fixed, byte)[row] = row;
const air = { name: "sum of squares", publicValues: 1, tables: [squares.build(), range.build()] };
const instance = { air, fixed: [null, fixed] };

function witnessOf(numbers) {
  const [rows, counts] = [zeroTrace(2, 64), zeroTrace(1, 256)];
  let sum = 0;
  for (const [row, number] of numbers.entries()) {
    sum += number * number;
    columnOf(rows, x)[row] = number;
    columnOf(rows, total)[row] = sum;
    if (number < 256) columnOf(counts, uses)[number]++;
  }
  return { traces: [rows, counts], publicValues: [sum] };
}

const witness = witnessOf(Array.from({ length: 64 }, (_, i) => 4 * i));
console.log(check(instance, witness).length); // 0
const [violation] = check(instance, witnessOf(Array.from({ length: 64 }, (_, i) => 5 * i)));
console.log(violation.rule, "fails in row", violation.row); // bytes fails in row 52

const proof = await proveAir(instance, witness);
const verifier = airVerifier(instance, [64, 256]);
verifier.verify(proof, [1365504]);
console.log("verified, at 100 bits or more:", verifier.security.total.conjectured >= 100); // verified, at 100 bits or more: true
