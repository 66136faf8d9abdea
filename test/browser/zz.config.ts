import { defineConfig } from '@playwright/test';
import { chromiumOptions } from '../support/browser.ts';

export default defineConfig({
  testDir: '.', testMatch: '*.spec.ts',
  outputDir: '../../test-results',
  reporter: 'list',
  forbidOnly: Boolean(process.env.CI),
  workers: process.env.CI ? 2 : 1,
  timeout: 60_000,
  expect: { timeout: 8_000 },
  use: { actionTimeout: 8000, launchOptions: chromiumOptions, viewport: { width: 1280, height: 860 } },
});
