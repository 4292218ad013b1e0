// Every module of the app's page is checked, unless it begins with "// @ts-nocheck", which tsc obeys too.

import { readFileSync, readdirSync } from "node:fs";
import js from "@eslint/js";
import globals from "globals";

const PAGE = "reduce/app/static/js";
const unchecked = readdirSync(PAGE, { recursive: true })
  .map((name) => `${PAGE}/${name.replaceAll("\\", "/")}`)
  .filter((path) => path.endsWith(".js") && readFileSync(path, "utf8").startsWith("// @ts-nocheck"));

export default [
  { ignores: unchecked },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser }, rules: { complexity: ["error", 12] } },
];
