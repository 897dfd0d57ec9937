/** Something that we stored is not as we wrote it. No caller is at fault, and trying again does not help. */
export class Damaged extends Error {
  override readonly name = "Damaged";
}
