/**
 * Packages that only `--database` needs. They are optional peers, so that those who only prove install none.
 *
 * @module
 */
import { InputError } from "../base/input-error.js";

/** For `import(name).catch(…)`. A bundler that sees that spelling lets the package be absent. */
export function explainAbsence(name: string): (error: NodeJS.ErrnoException) => never {
  return (error) => {
    if (!/MODULE_NOT_FOUND$/.test(error.code ?? "")) throw error;
    throw new InputError(`a database needs the package ${name} beside this one: npm install ${name}`);
  };
}
