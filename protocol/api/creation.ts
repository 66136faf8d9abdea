import { z } from 'zod';
import * as failures from '../failures/creation.ts';
import { reachesHost } from '../failures/settings.ts';
import { badImage, HOST_FAILURES, NAME_FAILURES, noSuchHost } from '../failures/virtualbox.ts';
import { GUEST_USER_PATTERN, NETWORK_MODES, NEW_VM_LIMITS } from '../virtualbox/new-vm.ts';
import { networkNamesSchema } from './networks.ts';
import { hostParams, type Routes, type Shape } from './route.ts';
import { spaceSchema } from './space.ts';
import { hostTaskRoute } from './tasks.ts';
import { groupSchema, vmNameSchema } from './virtualbox.ts';

const within = ({ min, max }: { min: number; max: number }) => z.int().min(min).max(max);
const oneLine = (max: number) =>
  z
    .string()
    .min(1)
    .max(max)
    .regex(/^\P{Cc}*$/u, 'must be one line');

export const libraryFileSchema = oneLine(4096).describe(
  "The path or name of a file in the host's library. Its administrator may give any full path",
);
const osType = oneLine(64).describe('An id such as `Debian_64`');

const hardwareSchema = z.object({
  osType,
  memoryMb: within(NEW_VM_LIMITS.memoryMb),
  cpus: within(NEW_VM_LIMITS.cpus),
  diskMb: within(NEW_VM_LIMITS.diskMb).describe('The disk grows to this size as it is used. 0 for no disk'),
  firmware: z.enum(['bios', 'efi']),
});

const detectedSchema = z.object({
  osType,
  version: z.string(),
  unattended: z.boolean().describe('Whether VirtualBox can install it unattended'),
  editions: z.array(z.object({ index: z.number(), name: z.string() })).describe('Of Windows'),
});

const unattendedSchema = z.strictObject({
  user: z
    .string()
    .regex(
      new RegExp(`^${GUEST_USER_PATTERN}$`),
      'must be a letter, then up to 31 letters, digits, dots or dashes',
    ),
  password: oneLine(120).describe("Also the guest's administrator's"),
  hostname: z
    .string()
    .max(253)
    .regex(
      /^[a-z\d][a-z\d-]{1,62}(\.[a-z\d][a-z\d-]{0,62})+$/i,
      'must be a name with a domain, as web.example.org',
    )
    .optional(),
  edition: z.int().min(0).max(999).optional().describe('The index of a detected edition'),
  productKey: z
    .string()
    .regex(/^[a-z\d]{5}(-[a-z\d]{5}){4}$/i, 'must be five groups of five')
    .optional(),
  additions: z.boolean().optional().describe("Also install the Guest Additions, from the host's image"),
});

const newVmRequest = z.strictObject({
  name: vmNameSchema,
  group: groupSchema.optional(),
  iso: libraryFileSchema.optional(),
  ...hardwareSchema.partial().shape,
  network: z
    .strictObject({
      mode: z.enum(NETWORK_MODES),
      name: oneLine(256).optional().describe("The host's interface or network, but for `nat` and `none`"),
    })
    .optional(),
  unattended: unattendedSchema.optional(),
});

const choicesSchema = z.object({
  space: spaceSchema,
  osTypes: z.array(z.object({ id: z.string(), description: z.string() })),
  networks: networkNamesSchema,
  emulates: z.boolean().describe('VirtualBox has no kernel driver, so new VMs get an emulated processor'),
});

const recommendationSchema = hardwareSchema.extend({
  detected: detectedSchema.optional().describe('Absent unless VirtualBox recognises the image'),
});

export type Hardware = Shape<typeof hardwareSchema>;
export type DetectedSystem = Shape<typeof detectedSchema>;
export type Recommendation = Shape<typeof recommendationSchema>;
export type NewVmRequest = Shape<typeof newVmRequest>;
export type NewVmChoices = Shape<typeof choicesSchema>;

export const creationRoutes = {
  'GET /api/hosts/:host/choices': {
    summary: 'List the systems and networks that a new VM can have, and what the host has free',
    access: 'create',
    params: hostParams,
    response: { 200: choicesSchema },
    failures: [noSuchHost, ...HOST_FAILURES],
  },
  'GET /api/hosts/:host/recommendation': {
    summary: "Detect an image's system, and get the hardware that a new VM would have",
    access: 'create',
    params: hostParams,
    querystring: z.object({ iso: libraryFileSchema.optional(), osType: osType.optional() }),
    response: { 200: recommendationSchema },
    failures: [noSuchHost, failures.unknownOsType, ...failures.IMAGE_FAILURES, ...HOST_FAILURES],
  },
  'POST /api/hosts/:host/machines': {
    ...hostTaskRoute,
    summary:
      "Create a VM, with what is recommended for all that is not given. The task's result has its `id`",
    access: 'create',
    body: newVmRequest,
    failures: [
      ...hostTaskRoute.failures,
      ...NAME_FAILURES,
      ...failures.IMAGE_FAILURES,
      badImage,
      reachesHost,
      failures.groupNotAllowed,
      failures.unknownOsType,
      failures.noSuchHostNetwork,
      failures.tooMuchMemory,
      failures.notUnattended,
    ],
  },
} satisfies Routes;
