import { z } from 'zod';
import * as failures from '../failures/networks.ts';
import { HOST_FAILURES, noSuchHost } from '../failures/virtualbox.ts';
import { SUBNET_ADVICE, Subnet } from '../virtualbox/subnet.ts';
import { hostParams, machineParams, type Routes, type Shape } from './route.ts';
import { usedBySchema } from './storage.ts';
import { hostTaskRoute } from './tasks.ts';
import { vmNameSchema } from './virtualbox.ts';

const kindSchema = z.enum(['nat', 'host-only']);

const networkSchema = z
  .object({
    kind: kindSchema,
    name: z.string(),
    subnet: z.string().optional().describe('Such as `10.0.2.0/24`'),
    dhcp: z.boolean(),
    usedBy: usedBySchema,
  })
  .meta({ id: 'Network' });

const names = z.array(z.string());
export const networkNamesSchema = z.object({ nat: names, hostOnly: names, bridged: names, internal: names });

const addresses = {
  subnet: z.string().refine((text) => Subnet.parse(text)?.usable, SUBNET_ADVICE),
  dhcp: z.boolean().default(true).describe('Hand out addresses to guests'),
};

const networkRequest = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('nat'), name: vmNameSchema, ...addresses }),
  z.strictObject({ kind: z.literal('host-only').describe('VirtualBox chooses its name'), ...addresses }),
]);

export type Network = Shape<typeof networkSchema>;
export type NetworkKind = Shape<typeof kindSchema>;
export type NetworkNames = Shape<typeof networkNamesSchema>;
export type NetworkRequest = Shape<typeof networkRequest>;

export const networkRoutes = {
  'GET /api/machines/:id/networks': {
    summary: "List the networks that a VM's adapters can be attached to",
    access: 'configure',
    params: machineParams,
    response: { 200: networkNamesSchema },
    failures: HOST_FAILURES,
  },
  'GET /api/hosts/:host/networks': {
    summary: "List a host's NAT and host-only networks, with what uses each",
    access: 'administer',
    params: hostParams,
    response: { 200: z.array(networkSchema) },
    failures: [...HOST_FAILURES, noSuchHost],
  },
  'POST /api/hosts/:host/networks': {
    ...hostTaskRoute,
    summary: 'Create a network. Needs `configure` on the host too',
    access: 'administer',
    body: networkRequest,
    failures: [
      ...hostTaskRoute.failures,
      failures.networkNameTaken,
      failures.subnetTaken,
      failures.subnetForbidden,
      failures.hostOnlyDriverMissing,
    ],
  },
  'DELETE /api/hosts/:host/networks/:kind/:name': {
    ...hostTaskRoute,
    summary: 'Remove a network that no VM uses. Needs `configure` on the host too',
    access: 'administer',
    params: hostParams.extend({ kind: kindSchema, name: z.string() }),
    failures: [
      ...hostTaskRoute.failures,
      failures.noSuchNetwork,
      failures.networkInUse,
      failures.hostOnlyDriverMissing,
    ],
  },
} satisfies Routes;
