/**
 * The script of the workers that prove and verify, so that the page itself never waits.
 *
 * @module
 */
import { answer, type Request } from "./protocol.js";
import { prove } from "./prove.js";
import { judge } from "./verify.js";

answer((request: Request) => (request.job === "prove" ? prove(request) : judge(request)));
