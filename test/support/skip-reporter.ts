/** Ends a run with the test files in which something was skipped, under each reason. */
export const skipReporter = {
  onTestRunEnd(modules) {
    const filesByReason = new Map();
    for (const module of modules)
      for (const test of module.children.allTests('skipped')) {
        const reason = test.result().note ?? 'the test does not apply here, or was not asked for';
        filesByReason.set(reason, new Set(filesByReason.get(reason)).add(module.relativeModuleId));
      }
    if (filesByReason.size === 0) console.log('Nothing was skipped.');
    for (const [reason, files] of filesByReason)
      console.log([`Skipped, because ${reason}:`, ...[...files].sort()].join('\n  '));
  },
};
