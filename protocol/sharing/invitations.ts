export const MAX_VISITOR_NAME_LENGTH = 40;
export const MAX_INVITATION_SECONDS = 30 * 24 * 3600;
export const MAX_NOTE_LENGTH = 200;
