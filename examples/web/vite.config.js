export default {
  base: "./",
  worker: { format: "es" },
  // React Flow has directives for tools that this page does not use.
  build: { rolldownOptions: { checks: { moduleLevelDirective: false } } },
};
