import { readdirSync, readFileSync } from 'node:fs';
import { ConfigError } from '../../../gateway/config/config-error.ts';
import { readKnownServersFile } from '../../../gateway/config/known-servers-file.ts';
import { loadConfig } from '../../../gateway/config/load.ts';
import { readRdpFile } from '../../../gateway/config/rdp-file.ts';
import { decodeOutput } from '../../../gateway/virtualbox/computer/encoding.ts';
import {
  parseDefaultModule,
  parseOsTypes,
  parseVmList,
  splitLongList,
} from '../../../gateway/virtualbox/vboxmanage/lists.ts';
import { parseMachineReadable } from '../../../gateway/virtualbox/vboxmanage/machine-readable.ts';
import { parseSettingsFile } from '../../../gateway/virtualbox/vboxmanage/observer/settings-file.ts';
import { parseError } from '../../../gateway/virtualbox/vboxmanage/program.ts';
import { parseSnapshots } from '../../../gateway/virtualbox/vboxmanage/snapshot-list.ts';
import { readDetails, readVmInfo } from '../../../gateway/virtualbox/vboxmanage/vm-info.ts';
import { SoapFault } from '../../../gateway/virtualbox/webservice/endpoint.ts';
import { readEnvelope, writeEnvelope } from '../../../gateway/virtualbox/webservice/soap.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { sharedIsMissing, sharedPath } from '../../support/shared.ts';

export const files = scratchFolder();
const single = (...texts) => texts.map((text) => [Buffer.from(text)]);
const UUID = '0a1b2c3d-0000-4000-8000-00000000000f';

const CONFIG = `version: 1
listen: { port: 9000, allowedHosts: [vms.example] }
token: { env: TOKEN }
virtualbox:
  hosts:
    lab:
      url: https://[::1]:18083
      username: vbox
      password: 'secret'
targets:
  short: example.test
  kiosk: &kiosk
    address: example.test:5000
    serial: example.test:2023
    fastUpdates: yes
    credentials: { username: no, password: "0123" }
  twin:
    <<: *kiosk
policy:
  deny: [usb]
vms:
  ${UUID}:
    deny: power
`;

const RDP_FILE = 'full address:s:[::1]:3390\r\nserver port:i:3389\r\nusername:s:alice\r\ndomain:s:OFFICE\r\n';

export const textTargets = {
  vboxmanage: {
    refusals: [],
    unavailable: sharedIsMissing,
    seeds: () => [
      ...readdirSync(sharedPath('virtualbox', 'samples'))
        .filter((name) => name.endsWith('.txt'))
        .map((name) => [readFileSync(sharedPath('virtualbox', 'samples', name))]),
      ...single(
        `UUID:  ${UUID}\nState: running (since 2024-01-02T03:04:05.000)\n`,
        'Remote desktop ExtPack: VNC\nPack no. 0: VNC\nUsable:  true\n',
        'VBoxManage: error: No such machine\nVBoxManage: error: Details: code VBOX_E_OBJECT_NOT_FOUND (0x80bb0001)\n',
      ),
    ],
    run(input) {
      const [text, second = ''] = input.slice(0, 2).map((output) => decodeOutput(output));
      const values = parseMachineReadable(text);
      readVmInfo(UUID, values);
      readDetails(values);
      parseVmList(text);
      splitLongList(text);
      parseOsTypes(text);
      parseDefaultModule(text, text, '7.1.0');
      parseSnapshots(text, second);
      parseError(text, 'It failed.');
    },
  },

  'settings-file': {
    refusals: [],
    seeds: () =>
      single(`<VirtualBox version="1.20-linux"><Machine uuid="{${UUID}}" name="a &amp; b"><Snapshot name="s"/><Hardware>
        <RemoteDisplay enabled="true"><VRDEProperties><Property name="TCP/Ports" value="1"/></VRDEProperties></RemoteDisplay>
        <UART><Port slot="0" enabled="true" hostMode="TCP" path="1"/></UART></Hardware></Machine></VirtualBox>`),
    run: ([file]) => void parseSettingsFile(file.toString(), '/a.vbox'),
  },

  soap: {
    refusals: [],
    seeds: () =>
      single(
        writeEnvelope({ 'vbox:IMachine_getNameResponse': { returnval: ['a <b> & é', { port: 1 }] } }),
        writeEnvelope({
          'soap:Fault': { faultstring: 'No', detail: { 'vbox:RuntimeFault': { resultCode: -1 } } },
        }),
      ),
    run([answer]) {
      const body = readEnvelope(answer.toString());
      body?.child('IMachine_getNameResponse')?.texts();
      if (body?.child('Fault')) new SoapFault(body.child('Fault'));
    },
  },

  configuration: {
    refusals: [ConfigError],
    seededRuns: 80,
    seeds: () => single(CONFIG, 'version: 1\ndemo: true\n'),
    run: ([file]) => loadConfig(files.save('config.yaml', file), [], { TOKEN: 'from-the-environment' }),
  },

  'known-servers': {
    refusals: [ConfigError],
    seededRuns: 80,
    seeds: () => single('{"version":1,"servers":{"a:1":{"sha256":"ab"},"b:2":{"withoutTls":true}}}'),
    run: ([file]) => readKnownServersFile(files.save('known-servers.json', file)),
  },

  'rdp-file': {
    refusals: [ConfigError],
    seededRuns: 80,
    seeds: () => [...single(RDP_FILE), [Buffer.from(`\ufeff${RDP_FILE}`, 'utf16le')]],
    run: ([file]) => readRdpFile(files.save('server.rdp', file)),
  },
};
