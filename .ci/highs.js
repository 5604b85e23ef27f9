#!/usr/bin/env node
// Debian 12 has no HiGHS, and npm has it only as a library. This gives that library
// the part of the highs command line that the planner uses.
const { readFileSync, writeFileSync } = require("node:fs");
const { parseArgs } = require("node:util");

/** @returns {Promise<void>} */
async function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { time_limit: { type: "string" }, solution_file: { type: "string" } },
  });
  const highs = await (await import("highs")).default();
  highs.withModel({ format: "lp", data: readFileSync(positionals[0]) }, (model) => {
    model.options.set({ time_limit: Number(values.time_limit) });
    model.run();
    writeFileSync(String(values.solution_file), model.exportSolution());
  });
}

main();
