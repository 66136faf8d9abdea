import { z } from 'zod';
import { notText } from '../failures/screen-text.ts';
import type { Routes } from './route.ts';
import { scriptRoutes } from './scripts.ts';

const screenshot = scriptRoutes['GET /api/machines/:id/screenshot'];

export const screenTextRoutes = {
  'GET /api/machines/:id/screen-text': {
    ...screenshot,
    summary: 'Read the text of a text mode or a Linux console',
    access: 'clipboard-from-guest',
    response: {
      200: z.object({
        text: z.string().describe('A line for each row. U+FFFD marks a cell that was not read'),
      }),
    },
    failures: [...screenshot.failures, notText],
  },
} satisfies Routes;
