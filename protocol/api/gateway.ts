import { z } from 'zod';
import type { Routes } from './route.ts';

export const gatewayRoutes = {
  'GET /healthz': {
    summary: 'Check that the gateway runs',
    access: 'public',
    response: { 200: z.object({ status: z.string() }) },
  },
  'GET /readyz': {
    summary: 'Check that the gateway wants requests: it reaches its store, and is not stopping',
    access: 'public',
    response: { 200: z.object({ status: z.string() }) },
  },
  'GET /api/openapi.json': {
    summary: 'Get this description',
    access: 'signed-in',
    response: { 200: z.looseObject({ openapi: z.string() }) },
  },
} satisfies Routes;
