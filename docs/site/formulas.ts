/**
 * Each statement in symbols, one line of TeX after another. The words beside them are the specification's
 * comments. A claim about digests holds unless it yields a collision, which the formulas leave unsaid.
 *
 * @module
 */

const NAMES =
  "dig map dep reg ins next eval old new adv ok lcp dom Tree Leaf Node Hole LeafHash NodeHash HashPreState Verify RoundOK";

/** `\dig` and the like set a name in sans-serif. */
export const MACROS = Object.fromEntries(NAMES.split(" ").map((name) => [`\\${name}`, `\\mathsf{${name}}`]));

const lines = (text: TemplateStringsArray): string[] => text.raw[0].trim().split(/\s*\n\s*/);

export const FORMULAS: Readonly<Record<string, readonly string[]>> = {
  "Definition 1": lines`
    \text{(i)}\quad \Verify(\pi, r, r') \implies \exists\, M \subseteq M' \colon\ r = \dig(M),\ r' = \dig(M')
    \text{(ii)}\quad k \mapsto v \text{ and } k \mapsto v' \text{ certified under } r \implies v = v'`,
  "Algorithm 1": lines`r \gets r' \quad\text{only if}\quad \Verify(\pi, r, r')`,
  "Equation 1": lines`k \in \dom(M_{i-1}) \implies M_i(k) = M_{i-1}(k)`,
  "Definition 2": lines`
    \text{(i)}\quad M_{i-1} \subseteq M_i
    \text{(ii)}\quad k \text{ lies on side } \beta \text{ of a junction at depth } d \implies k[d] = \beta`,
  "Equation 2": lines`
    \HashPreState(d, p, o_l, o_r) = \begin{cases} o_r & o_l = \varnothing \\ o_l & o_r = \varnothing \\ \NodeHash(d, p, o_l, o_r) & \text{otherwise} \end{cases}`,
  "Algorithm 2": lines`
    \begin{array}{lll} \text{opcode} & \text{pushes (old, new, advice)} & \text{where} \\ \hline S(c) & (c,\ c,\ \bot) \\ O(d, p, c_l, c_r) & (c,\ c,\ (d, p)) & c = \NodeHash(d, p, c_l, c_r) \\ O_L(k, v) & (c,\ c,\ (\kappa, k)) & c = \LeafHash(k, v) \\ L & (\varnothing,\ c,\ (\kappa, k)) & c = \LeafHash(k, v),\ (k, v) \text{ next in } B \\ N(d) & (o,\ n,\ (d, p)) & o = \HashPreState(d, p, o_l, o_r),\ n = \NodeHash(d, p, n_l, n_r) \end{array}`,
  "Remark 1": lines`\pi = [\,S(r_{i-1}),\ L,\ N(d)\,], \qquad B = \{k \mapsto v'\}, \qquad k[d] = 1, \qquad M_{i-1}(k) \ne v'`,
  "Definition 3": lines`
    T ::= \Leaf(k, v) \mid \Node(d, p, T_0, T_1)
    \text{valid:}\quad \dep(T_\beta) > d \ \text{ and }\ p \| \beta \preceq \reg(T_\beta) \quad\text{at every junction, for } \beta \in \{0, 1\}`,
  "Lemma 1": lines`U \text{ a subtree of a valid } T \implies \map(U) = \map(T)_{\reg(U)}, \quad \reg(U) = \lcp\bigl(\dom(\map(U))\bigr)`,
  "Proposition 1": lines`T \text{ valid},\ \map(T) = M \iff T = \Tree(M)`,
  "Lemma 2": lines`
    \Tree(M) \text{ has a junction with region } p \iff M_{p \| 0} \ne \emptyset \ \text{ and }\ M_{p \| 1} \ne \emptyset
    B_\varrho = \emptyset \implies \Tree(M) \text{ and } \Tree(M \uplus B) \text{ have the same subtree at } \varrho \text{, or none}`,
  "Definition 4": lines`F ::= \Hole(c) \mid \Leaf(k, v) \mid \Node(d, p, F_0, F_1), \qquad \eval(\Hole(c)) = c`,
  "Lemma 3": lines`\eval(F) = \dig(T) \implies T \text{ is } F \text{ with each } \Hole(c) \text{ filled by some } U,\ \dig(U) = c`,
  "Definition 5": lines`
    C = \bigl((d_1, s_1), \dots, (d_m, s_m);\ (k', v')\bigr), \qquad \kappa > d_1 > \dots > d_m \ge 0, \qquad k[d_j] = k'[d_j]
    c_0 = \LeafHash(k', v'), \qquad c_j = \begin{cases} \NodeHash(d_j, k'[0..d_j), c_{j-1}, s_j) & k'[d_j] = 0 \\ \NodeHash(d_j, k'[0..d_j), s_j, c_{j-1}) & k'[d_j] = 1 \end{cases} \qquad c_m = r`,
  "Theorem 1": lines`C \text{ verifies for } k \text{ under } \dig(\Tree(M)) \implies \begin{cases} M(k) = v' & k' = k \\ k \notin \dom(M) & \text{otherwise} \end{cases}`,
  "Definition 6": lines`
    \ins(T; k, v) = \begin{cases} \Leaf(k, v) & T = \varepsilon \text{ or } T = \Leaf(k, \cdot) \\ \text{a junction at } \lcp(\reg(T), k) \text{ over } T \text{ and } \Leaf(k, v) & \reg(T) \not\preceq k \\ T \text{ with } \ins(T_{k[d]}; k, v) \text{ for } T_{k[d]} & T = \Node(d, p, T_0, T_1),\ p \preceq k \end{cases}`,
  "Lemma 4": lines`k \notin \dom(M) \implies \ins(\Tree(M); k, v) = \Tree(M \uplus \{k \mapsto v\})`,
  "Definition 7": lines`
    \hat d = |\lcp(k, k')|, \qquad t = |\{\, j : d_j > \hat d \,\}|
    C^{+} = \bigl((\hat d, c_t), (d_{t+1}, s_{t+1}), \dots, (d_m, s_m);\ (k, v)\bigr), \qquad \next(C; k, v) = \text{the root of } C^{+}`,
  "Theorem 2": lines`C \text{ shows } k \text{ absent under } \dig(\Tree(M)) \implies \next(C; k, v) = \dig(\Tree(M \uplus \{k \mapsto v\}))`,
  "Corollary 1": lines`C^{+} = \text{the path of } k \text{ in } \Tree(M \uplus \{k \mapsto v\})`,
  "Definition 8": lines`r_0 = \varnothing, \qquad C_i \text{ shows } k_i \text{ absent under } r_{i-1}, \qquad r_i = \next(C_i; k_i, v_i)`,
  "Theorem 3": lines`r_i = \dig\bigl(\Tree(\{k_1 \mapsto v_1\} \uplus \dots \uplus \{k_i \mapsto v_i\})\bigr)`,
  "Corollary 2": lines`j \le i \implies M_i(k_j) = v_j`,
  "Definition 9": lines`
    \text{certified:}\quad r_0 = \varnothing, \quad \Verify(\pi_i, r_{i-1}, r_i, B_i)
    \text{consistent:}\quad M_i = B_1 \uplus \dots \uplus B_i \text{ is defined}, \quad r_i = \dig(\Tree(M_i))`,
  "Definition 10": lines`
    P ::= S(c) \mid O(d, p, c_l, c_r) \mid O_L(k, v) \mid L(k, v) \mid N(d, P_0, P_1)
    \begin{array}{ll} \text{(a) coherence} & \adv(P_\beta) = (\delta, \varrho) \implies \delta > d,\ \varrho[d] = \beta \\ \text{(b) agreement} & \bigl|\{\, \varrho[0..d) : \adv(P_\beta) = (\delta, \varrho) \,\}\bigr| = 1 \\ \text{(c) confinement} & \varnothing \in \{\old(P_0), \old(P_1)\} \implies \bot \notin \{\adv(P_0), \adv(P_1)\} \end{array}`,
  "Lemma 5": lines`
    \text{for } B \ne [\,] \colon \quad \Verify(\pi, r, r', B) \iff \pi \text{ spells a term } P \text{ with the sorted } B \text{ for its new leaves,}
    \ok(P), \qquad \old(P) = r, \qquad \new(P) = r'`,
  "Lemma 6": lines`\eval(P \text{ without its new leaves}) = \old(P)`,
  "Lemma 7": lines`P \text{ accepts } (\dig(T), r', B),\ T \text{ valid} \implies r' = \dig(\Tree(\map(T) \uplus B))`,
  "Theorem 4": lines`\Verify(\pi,\ \dig(\Tree(M)),\ r_i,\ B) \implies \dom(M) \cap \dom(B) = \emptyset, \quad r_i = \dig(\Tree(M \uplus B))`,
  "Definition 11": lines`
    P_U = \begin{cases} S(\dig(U)) & \text{nothing of } B \text{ in } U \text{, and its parent is old} \\ O(\dots) \text{ or } O_L(\dots) & \text{nothing of } B \text{ in } U \text{, and its parent is new} \\ L(k, v) & U = \Leaf(k, v) \text{, from } B \\ N(d, P_{U_0}, P_{U_1}) & \text{otherwise} \end{cases}`,
  "Lemma 8": lines`\ok(P_U), \qquad \old(P_U) = \dig(\Tree(\map(U) \setminus B)), \qquad \new(P_U) = \dig(U)`,
  "Theorem 5": lines`\dom(M) \cap \dom(B) = \emptyset \implies \Verify\bigl(\pi_B,\ \dig(\Tree(M)),\ \dig(\Tree(M \uplus B)),\ B\bigr)`,
  "Theorem 6": lines`\text{in a certified history,}\quad r_i = \dig(\Tree(B_1 \uplus \dots \uplus B_i))`,
  "Corollary 3": lines`r_i \vdash k \mapsto v, \quad r_j \vdash k \mapsto v' \implies v = v'`,
  "Corollary 4": lines`r_i \vdash k \mapsto v \implies (k, v) \in B_1 \uplus \dots \uplus B_i`,
  "Corollary 5": lines`r_i \vdash k \mapsto v, \quad r_j \vdash k \mapsto \bot, \quad i \le j \implies \text{a collision}`,
  "Corollary 6": lines`r_i \vdash k \mapsto v \iff M_i(k) = v, \qquad r_i \vdash k \mapsto \bot \iff k \notin \dom(M_i)`,
  "Definition 12": lines`
    \RoundOK(i) \iff \begin{cases} r_{i,\sigma} = r_{i-1,\sigma} \ \text{ or }\ \Verify(\pi_{i,\sigma}, r_{i-1,\sigma}, r_{i,\sigma}) & \text{for each shard } \sigma \\ r_{i-1,\sigma\|0},\ r_{i-1,\sigma\|1} \text{ are the two halves of } r_{i-1,\sigma} & \text{for each } \sigma \text{ that splits} \\ c_i \text{ commits to } \mathcal{SH}_i \text{, and } R_i \text{ to its roots} \\ D_i \text{ is } D_{i-1} \text{ with } (i, c_i, R_i) \text{ appended} \end{cases}`,
};
