import { expect } from '../fixtures.ts';

export const button = (within, name) => within.getByRole('button', { name, exact: true });

/** Clicks a dialog's main button, and waits until its task is done. */
export async function submit(page, action) {
  await button(page.getByRole('dialog'), action).click();
  await expect(page.getByRole('dialog')).toHaveCount(0);
}
