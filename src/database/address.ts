/**
 * A database's URL, which may hold a password. Whatever is said about the database passes through here.
 *
 * @module
 */
import { InputError } from "../base/input-error.js";

export interface DatabaseAddress {
  /** Host, port and database, with no credentials. */
  readonly name: string;
  /** The text without the password, wherever that came from. */
  hide(text: string): string;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function parseAddress(url: string): DatabaseAddress {
  // For a Unix socket, libpq allows a user and no host.
  const spelled = String(url).replace(/^([^/]*\/\/[^/]*@)\//, "$1localhost/");
  const parsed = /^postgres(ql)?:\/\//i.test(spelled) && URL.canParse(spelled) ? new URL(spelled) : undefined;
  // A bare / ? or # in a password ends the host early, and the rest would be shown as the database's name.
  if (parsed === undefined || /^[^=]*@/.test(parsed.pathname + parsed.search) || parsed.hash !== "") {
    throw new InputError(
      "a database is named as postgres://USER@HOST:PORT/NAME. Give its password in PGPASSWORD, or percent-encode it",
    );
  }
  const { host, pathname, password, searchParams } = parsed;
  const secrets = [password, decoded(password), searchParams.get("password"), process.env.PGPASSWORD];
  const hide = (text: string): string =>
    secrets.reduce<string>((rest, secret) => (secret ? rest.replaceAll(secret, "***") : rest), text);
  return { name: `${searchParams.get("host") ?? host}${pathname}`, hide };
}
