// By key: a value, and the lines by which `showvminfo` confirms it, or else the VM's file.

const property = (name, value) => `vrdeproperty[${name}]="${value}"`;
const disabled = (feature) => [false, property(`Client/Disable${feature}`, 1)];
const nic = (number, words) => new RegExp(`^NIC ${number}: .*${words}`, 'm');

const FILTER = {
  name: '--a "key"',
  remote: 'yes',
  vendorId: '1209',
  productId: '00ab',
  serialNumber: 'S 1',
  manufacturer: 'M',
  product: 'P',
  revision: '0100',
  port: '0002',
  active: false,
};

const forward = (hostPort) => [
  [
    {
      name: 'a "b"',
      protocol: 'udp',
      hostAddress: '127.0.0.1',
      hostPort,
      guestPort: 53,
      guestAddress: '10.0.2.15',
    },
  ],
  `udp,127.0.0.1,${hostPort},10.0.2.15,53"`,
];

/** Those that a running VM takes, if it has an adapter, a serial port and a sound card. Only NAT runs in the lab. */
export const whileRunning = (home, displayPort, forwardedPort) => ({
  clipboard: ['guesttohost', 'clipboard="guesttohost"'],
  autostartDelay: [7, 'autostart-delay=7'],
  cpuCap: [80, 'cpuexecutioncap=80'],
  'sound.output': [true, 'audio_out="on"'],
  'sound.input': [true, 'audio_in="on"'],
  usbFilters: [
    [FILTER, { ...FILTER, name: 'second', remote: 'any', active: true }],
    ...['Active1="off"', 'Remote1="yes"', 'VendorId1="1209"', 'SerialNumber1="S 1"', 'Name2="second"'].map(
      (line) => `USBFilter${line}`,
    ),
  ],
  'adapter1.attachment': ['nat', 'nic1="nat"'],
  'adapter1.cable': [false, 'cableconnected1="off"'],
  'adapter1.forwards': forward(forwardedPort),
  'serial1.mode': ['file', 'uartmode1="file,'],
  'serial1.path': [`${home}/com 1`, `,${home}/com 1"`],
  'display.address': ['127.0.0.2', 'vrdeaddress="127.0.0.2"'],
  'display.ports': [`${displayPort}`, `vrdeports="${displayPort}"`],
  'display.security': ['rdp', property('Security/Method', 'RDP')],
  'display.picture': disabled('Display'),
  'display.input': disabled('Input'),
  'display.clipboard': disabled('Clipboard'),
  'display.sound': disabled('Audio'),
  'display.microphone': disabled('UpstreamAudio'),
  'display.usb': disabled('USB'),
  'display.smartCards': disabled('RDPDR'),
});

/** For a VM that is never started. */
export const everySetting = (home, bridge) => ({
  ...whileRunning(home, 5001, 5353),
  name: ['Büro "2" $HOME', 'name="Büro \\"2\\" $HOME"'],
  groups: [['/A b/C', '/D'], 'groups="/A b/C,/D"'],
  description: ['--help\nname="x" <&>', 'description="--help\nname=\\"x\\" <&>"'],
  osType: ['Debian_64', 'ostype="Debian (64-bit)"'],
  autostart: [true, 'autostart-enabled="on"'],
  memoryMb: [96, 'memory=96'],
  cpus: [2, 'cpus=2'],
  firmware: ['efi64', 'firmware="EFI64"'],
  tpm: ['2.0', '<TrustedPlatformModule type="v2_0"'],
  pointer: ['usbtablet', 'hidpointing="usbtablet"'],
  bootOrder: [['net', 'disk'], 'boot1="net"\nboot2="disk"\nboot3="none"\nboot4="none"'],
  longMode: [true, 'longmode="on"'],
  ioApic: [true, 'ioapic="on"'],
  graphics: ['vboxsvga', 'graphicscontroller="vboxsvga"'],
  videoMemoryMb: [48, 'vram=48'],
  monitors: [3, 'monitorcount=3'],
  sound: [true, /^Audio: enabled/m],
  'sound.controller': ['hda', 'Controller: HDA'],
  usbController: ['ehci', 'usb="on"\nehci="on"\nxhci="off"'],
  'adapter1.model': ['virtio', 'nictype1="virtio"'],
  'adapter1.mac': ['0200000000AB', 'macaddress1="0200000000AB"'],
  'adapter2.attachment': ['intnet', 'nic2="intnet"'],
  'adapter2.network': ['--x "y"', 'intnet2="--x "y""'],
  'adapter2.promiscuous': ['allow-vms', nic(2, 'Promisc Policy: allow-vms')],
  'adapter3.attachment': ['natnetwork', 'nic3="natnetwork"'],
  'adapter3.network': ['lab', 'nat-network3="lab"'],
  'adapter4.attachment': ['null', 'nic4="null"'],
  'adapter8.attachment': ['bridged', 'nic8="bridged"'],
  'adapter8.network': [bridge, `bridgeadapter8="${bridge}"`],
  'adapter8.promiscuous': ['allow-all', nic(8, 'Promisc Policy: allow-all')],
  sharedFolders: [
    [{ name: '-s', path: home, mountPoint: '/mnt/a b', readOnly: true, automount: true }],
    `Name: '-s', Host path: '${home}' (machine mapping), readonly, auto-mount`,
    "mount-point: '/mnt/a b'",
  ],
  'serial2.mode': ['server', 'uart2="0x02f8,3"'],
  'serial2.path': [`${home}/socket`, `uartmode2="server,${home}/socket"`],
  'serial3.mode': ['tcpclient', 'uart3="0x03e8,4"'],
  'serial3.path': ['127.0.0.1:2023', 'uartmode3="tcpclient,127.0.0.1:2023"'],
  'serial4.mode': ['device', 'uart4="0x02e8,3"'],
  'serial4.path': [`${home}/tty`, `uartmode4="${home}/tty"`],
  display: [true, 'vrde="on"'],
  'display.logon': ['external', 'vrdeauthtype="external"'],
  'display.certificate': [`${home}/cert.pem`, property('Security/ServerCertificate', `${home}/cert.pem`)],
  'display.key': [`${home}/key.pem`, property('Security/ServerPrivateKey', `${home}/key.pem`)],
  'display.authority': [`${home}/ca.pem`, property('Security/CACertificate', `${home}/ca.pem`)],
  'display.severalClients': [true, 'vrdemulticon="on"'],
});
