/** What a stand-in VM's settings file would hold, in the web service's spelling. */
export const defaultConfig = () => ({
  name: 'stand-in',
  groups: ['/'],
  osType: 'Ubuntu (64-bit)',
  description: '',
  memorySize: 2048,
  CPUCount: 2,
  monitorCount: 1,
  teleporterEnabled: false,
  teleporterPort: 0,
  teleporterPassword: '',
  /** An empty pack is the host's default. */
  vrde: { enabled: true, authType: 'Null', pack: '', ports: '5000,5010-5012', address: '127.0.0.1' },
  /** An empty medium is an empty drive. */
  drives: [{ controller: 'IDE', port: 1, device: 0, medium: '' }],
  serialPorts: [1, 2, 3, 4].map(() => ({
    enabled: false,
    IOAddress: 0,
    IRQ: 0,
    hostMode: 'Disconnected',
    server: false,
    path: '',
  })),
  usbFilters: [] as UsbFilter[],
});

export type VmConfig = ReturnType<typeof defaultConfig>;

export const newUsbFilter = (name: string) => ({
  name,
  active: false,
  remote: '',
  vendorId: '',
  productId: '',
  revision: '',
  manufacturer: '',
  product: '',
  serialNumber: '',
});

export type UsbFilter = ReturnType<typeof newUsbFilter>;
