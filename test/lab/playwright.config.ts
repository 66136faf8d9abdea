import { defineConfig } from '@playwright/test';
import browserTests from '../browser/playwright.config.ts';

// Backstops only, for a guest whose processor is emulated.
export default defineConfig(browserTests, {
  timeout: 360_000,
  expect: { timeout: 90_000 },
  use: { actionTimeout: 90_000 },
});
