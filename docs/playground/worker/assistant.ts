/**
 * The script of a thread that helps the prover, over its shared memory.
 *
 * @module
 */
import { assist } from "../../../fri/backends/simd/tasks.js";
import { answer } from "./protocol.js";

answer(assist);
