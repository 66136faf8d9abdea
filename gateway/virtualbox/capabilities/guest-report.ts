import type { GuestReport } from '../../../protocol/api/guest-report.ts';

/** Of a VM that runs. */
export interface GuestReports {
  read(id: string): Promise<GuestReport>;
}

export const NO_REPORT: GuestReport = { additions: false, addresses: [], users: [], takesLogon: false };
