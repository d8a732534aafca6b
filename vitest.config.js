import { defineConfig } from "vitest/config";

// Built packages run as Node loads them: Vitest's module wrapper slows numeric loops severalfold.
const server = { deps: { external: [/\/dist\//] } };
const system = "**/*.system.test.ts";

export default defineConfig({
  test: {
    // The default leaves one core to Vitest itself, which has little to do.
    maxWorkers: "100%",
    projects: [
      {
        test: {
          name: "unit",
          include: ["{packages,apps,tools}/*/test/**/*.test.ts", "tests/*.test.ts"],
          exclude: [system, "**/node_modules/**"],
          testTimeout: 120_000,
          server,
        },
      },
      {
        test: {
          name: "system",
          include: [`{packages,apps}/*/test/${system}`, `tests/${system}`],
          testTimeout: 600_000,
          hookTimeout: 600_000,
          server,
        },
      },
    ],
  },
});
