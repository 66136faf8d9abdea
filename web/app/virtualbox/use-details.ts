import type { VmSummary } from '../../../protocol/api/machines.ts';
import { useRequest } from '../use-request.tsx';

export const useDetails = ({ id, revision }: VmSummary) =>
  useRequest('GET /api/machines/:id/details', { id }, revision);
