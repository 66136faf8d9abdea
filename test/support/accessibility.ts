import { expect } from '@playwright/test';
import axe from 'axe-core';

/** Runs axe-core on the page as it stands: every rule in the light theme, and contrast in the dark. */
export async function expectAccessible(page) {
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
  for (const [colorScheme, runOnly] of [['dark', ['color-contrast']], ['light']]) {
    await page.emulateMedia({ colorScheme });
    const violations = await page.evaluate(async (runOnly) => {
      const { violations } = await window.axe.run({ runOnly, preload: false, resultTypes: ['violations'] });
      return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}`));
    }, runOnly);
    expect(violations, `axe-core, ${colorScheme} theme`).toEqual([]);
  }
}
