export const REMOTE_USB_FILTER_NAME = 'Remote devices';

const CRITERIA = ['VendorId', 'ProductId', 'Revision', 'Manufacturer', 'Product', 'SerialNumber'];

/** Both back ends know a filter's settings by these names. */
export const USB_FILTER_SETTINGS = ['Active', 'Remote', ...CRITERIA];

/** An empty criterion matches every device. */
export const takesAllRemoteDevices = (setting: (name: string) => string | undefined): boolean =>
  /^(on|true)$/.test(setting('Active') ?? '') &&
  !/^(no|false|0)$/i.test(setting('Remote') ?? '') &&
  CRITERIA.every((criterion) => !setting(criterion));
