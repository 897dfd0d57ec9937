import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { lockFolder } from "../../src/base/disk.js";
import { scratch } from "../rsmt.js";

/** The lock's package knows Alpine by this file alone. */
const ON_ALPINE = `
  const fs = require("node:fs");
  const { existsSync } = fs;
  fs.existsSync = (path) => path === "/etc/alpine-release" || existsSync(path);
  require("node:assert").throws(() => require("fs-native-extensions"), { code: "ADDON_NOT_FOUND" });
  import("./dist/src/base/disk.js").then(({ lockFolder }) => lockFolder(process.argv[1]));`;

test.skipIf(process.platform !== "linux")(
  "Alpine, for which the lock has no build, takes the same lock",
  () => {
    const folder = scratch();
    const lockOnAlpine = () => spawnSync(process.execPath, ["-e", ON_ALPINE, folder], { encoding: "utf8" });
    const unlock = lockFolder(folder);
    expect(lockOnAlpine().stderr).toContain("is in use by another process");
    unlock();
    expect(lockOnAlpine()).toMatchObject({ status: 0, stderr: "" });
  },
);
