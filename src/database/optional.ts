/**
 * Packages that only `--database` needs. They are optional peers, so that those who only prove install none.
 *
 * @module
 */
import { InputError } from "../base/input-error.js";

/** Awaits `import(name)`, which the caller spells out so that it keeps its types. */
export async function optionalPackage<T>(name: string, loading: Promise<T>): Promise<T> {
  try {
    return await loading;
  } catch (error) {
    if (!/MODULE_NOT_FOUND$/.test((error as NodeJS.ErrnoException).code ?? "")) throw error;
    throw new InputError(`a database needs the package ${name} beside this one: npm install ${name}`);
  }
}
