import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import hooks from "eslint-plugin-react-hooks";
import typescript from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist", "generated", "target", "test-results"] },
  js.configs.recommended,
  typescript.configs.strict,
  { files: ["src/**"], ...hooks.configs.flat.recommended },
  // The type checker knows the globals.
  { rules: { "no-undef": "off" } },
);
