import type { GuestReport } from '../../protocol/api/guest-report.ts';
import type { DemoVm } from './vm.ts';

/** The address is from a range that is kept for examples. */
export const demoGuestReport = ({ info }: DemoVm): GuestReport => ({
  additions: true,
  additionsVersion: '7.2.6',
  system: info.osType.startsWith('Windows') ? 'Windows 7' : 'Linux',
  addresses: [{ address: `192.0.2.${Number.parseInt(info.id.slice(-2), 16)}` }],
  users: ['demo'],
  takesLogon: false,
  reportedAt: new Date().toISOString(),
});
