import type { FastifyRequest } from 'fastify';
import { permissionMissing } from '../../../protocol/failures/access.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import type { Subject } from '../../core/access/principal.ts';
import type { Audit } from '../../core/audit/audit.ts';

const FORBIDDEN = 403;

/** Puts in the audit log what a route refuses after its own permission has let the request in. */
export function auditedRefusals(audit: Audit) {
  function refuse(request: FastifyRequest, needs: Permission, error: unknown): never {
    if (error instanceof FailureError && error.status === FORBIDDEN) {
      audit.record('request.refused', request, {
        request: `${request.method} ${request.routeOptions.url}`,
        needs,
        reason: error.failure.message,
      });
    }
    throw error;
  }

  return {
    refuse,
    /** For a plan that may turn out to reach beyond the caller's access. */
    audited: <Plan>(request: FastifyRequest, needs: Permission, plan: Promise<Plan>): Promise<Plan> =>
      plan.catch((error) => refuse(request, needs, error)),
    requireAlso(request: FastifyRequest, permission: Permission, subject: Subject): void {
      if (!request.principal.can(permission, subject))
        refuse(request, permission, permissionMissing.error({ permission }));
    },
  };
}
