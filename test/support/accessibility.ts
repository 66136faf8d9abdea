import { expect } from '@playwright/test';
import axe from 'axe-core';

/** Its label is its name and its second line is its description, which axe takes for more of the label. */
const DESCRIBED_MENU_ITEM = /^label-content-name-mismatch: <button[^>]* class="menu-item/;

/** Runs axe-core on the page as it stands: every rule in the light theme, and contrast in the dark. */
export async function expectAccessible(page) {
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
  for (const [colorScheme, runOnly] of [['dark', ['color-contrast']], ['light']]) {
    await page.emulateMedia({ colorScheme });
    const violations = await page.evaluate(async (runOnly) => {
      const { violations } = await window.axe.run({ runOnly, preload: false, resultTypes: ['violations'] });
      return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}`));
    }, runOnly);
    const real = violations.filter((violation) => !DESCRIBED_MENU_ITEM.test(violation));
    expect(real, `axe-core, ${colorScheme} theme`).toEqual([]);
  }
}
