import { z } from 'zod';
import { HOST_PATH_FAILURES } from '../failures/host-paths.ts';
import * as failures from '../failures/settings.ts';
import { HOST_FAILURES, NAME_FAILURES } from '../failures/virtualbox.ts';
import type { Field } from '../settings/setting.ts';
import { labelOf, SETTINGS, type Setting, type SomeSettings, type VmSettings } from '../settings/table.ts';
import { machineParams, type Routes, type Shape } from './route.ts';
import { taskRoute } from './tasks.ts';

const WHEN = {
  always: 'At any time',
  running: 'Not while the VM is saved',
  saved: 'Not while the VM runs',
  off: 'Only while the VM is powered off',
};

/** The limits are only described: a VM may be beyond them already, so they are checked of what changes. */
function schemaOf(field: Field, limits: boolean): z.ZodType {
  const described = (schema: z.ZodType, meta: z.GlobalMeta) => (limits ? schema.meta(meta) : schema);
  switch (field.kind) {
    case 'switch':
      return z.boolean();
    case 'number':
      return described(z.number(), { minimum: field.min, maximum: field.max });
    case 'text':
      return described(z.string(), { maxLength: field.maxLength });
    case 'choice':
      return described(z.string(), { enum: Object.keys(field.choices) });
    case 'list':
      return described(z.array(schemaOf(field.of, limits)), { maxItems: field.max });
    case 'entries': {
      const columns = Object.entries(field.columns).map(([name, column]) => {
        const schema = schemaOf(column, limits);
        return [name, limits && column.initial !== undefined ? schema.default(column.initial) : schema];
      });
      return described(z.array(z.strictObject(Object.fromEntries(columns))), { maxItems: field.max });
    }
  }
}

const shapeOf = (schema: (setting: Setting) => z.ZodType) =>
  Object.fromEntries(SETTINGS.map((setting) => [setting.key, schema(setting)]));

const values = z.strictObject(shapeOf((setting) => schemaOf(setting, false)));

export type SettingsChange = SomeSettings & { readonly expected?: SomeSettings };

const change = z.strictObject({
  ...shapeOf((setting) =>
    schemaOf(setting, true)
      .optional()
      .describe(`${labelOf(setting)}. ${WHEN[setting.when]}`),
  ),
  expected: values
    .partial()
    .optional()
    .describe('What you last read. Nothing is changed if one has changed since'),
}) as z.ZodType as z.ZodType<SettingsChange, SettingsChange>;

const settingsSchema = z.object({
  settings: values.meta({ id: 'VmSettings' }) as z.ZodType as z.ZodType<VmSettings>,
  osTypes: z.record(z.string(), z.string()).describe("The host's system types: their names by id"),
  vnc: z.boolean().describe("Whether the display's module may be VNC, which can ignore the address"),
  administersHost: z.boolean().describe('Whether the caller may change what reaches the host'),
  allowedFolders: z.array(z.string()).describe('Where others may name paths'),
});

const usbDeviceSchema = z
  .object({
    id: z.string(),
    name: z.string(),
    vendorId: z.string(),
    productId: z.string(),
    attached: z.boolean().describe('To this VM'),
    state: z.string().describe("In VirtualBox's words, such as `Available` or `Captured`"),
  })
  .meta({ id: 'HostUsbDevice' });

export type SettingsAnswer = Omit<Shape<typeof settingsSchema>, 'settings'> & {
  readonly settings: VmSettings;
};
export type HostUsbDevice = Shape<typeof usbDeviceSchema>;

const usbRoute = {
  ...taskRoute,
  access: 'configure',
  params: machineParams.extend({ device: z.guid() }),
  failures: [...taskRoute.failures, failures.noSuchUsbDevice, failures.noUsbController, failures.reachesHost],
} as const;

export const settingsRoutes = {
  'GET /api/machines/:id/settings': {
    summary: "Get a VM's settings",
    access: 'configure',
    params: machineParams,
    response: { 200: settingsSchema },
    failures: [...HOST_FAILURES, failures.settingsUnreadable],
  },
  'PATCH /api/machines/:id/settings': {
    ...taskRoute,
    summary: 'Change the settings that are given: all of them, or none',
    access: 'configure',
    querystring: z.object({
      wait: z.enum(['true', 'false']).default('true').describe('Answer when the task has ended'),
    }),
    body: change,
    failures: [...taskRoute.failures, ...failures.CHANGE_FAILURES, ...HOST_PATH_FAILURES, ...NAME_FAILURES],
  },
  'GET /api/machines/:id/host-usb': {
    summary: "List the host's USB devices. Only its administrator sees those that this VM does not have",
    access: 'configure',
    params: machineParams,
    response: { 200: z.array(usbDeviceSchema) },
    failures: HOST_FAILURES,
  },
  'PUT /api/machines/:id/host-usb/:device': {
    ...usbRoute,
    summary: "Attach a USB device of the host to a running VM. Needs `usb`, and the host's administrator",
  },
  'DELETE /api/machines/:id/host-usb/:device': {
    ...usbRoute,
    summary: 'Give a USB device back to the host',
  },
} satisfies Routes;
