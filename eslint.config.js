import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";

const library = { Plotly: "readonly", dash_clientside: "readonly", dash_component_api: "readonly" };

export default defineConfig([
  globalIgnores([".venv", "build", "dist"]),
  js.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "no-unused-vars": ["error", { argsIgnorePattern: "^_", varsIgnorePattern: "^_" }],
      "no-var": "error",
      "prefer-const": "error",
    },
  },
  {
    files: ["assets/**", "components/**"],
    languageOptions: { globals: { ...globals.browser, ...library } },
    rules: {
      "no-console": "error",
      // A forgotten import or declaration would silently mean the window's own.
      "no-restricted-globals": ["error", "close", "event", "length", "name", "open", "status", "stop", "top"],
      "no-restricted-syntax": [
        "error",
        {
          selector: "MemberExpression[computed=false] > .property[name=/^_/], ObjectPattern > * > .key[name=/^_/]",
          message: "Private names of plotly.js belong in assets/core/plotly.js.",
        },
        {
          selector: "MemberExpression > .property[name=/^(innerHTML|outerHTML|insertAdjacentHTML)$/]",
          message: "Users' text must stay text: use `element`.",
        },
        {
          selector: "Literal[value=/^(#([0-9a-f]{3}|[0-9a-f]{6})$|rgba?\\(\\d)/i]",
          message: "Colours are declared in components/theme.py, and come as `scene.colours`.",
        },
      ],
    },
  },
  { files: ["assets/core/plotly.js"], rules: { "no-restricted-syntax": "off" } },
  { files: ["tests/**"], languageOptions: { globals: globals.node } },
]);
