import { failure } from './failure.ts';

export const noSuchTeam = failure('no-such-team', {
  status: 404,
  message: 'There is no such team.',
  nextStep: 'Choose one from the list.',
});

export const teamChanged = failure('team-changed', {
  message: 'This team has been changed since you read it, so nothing was saved.',
  nextStep: 'Look at it as it is now, and make your change again.',
});

export const badTeamName = failure('bad-name/team', {
  status: 400,
  message: "A team's name has no comma or semicolon, since those separate teams in a file.",
  nextStep: 'Leave it out.',
});

export const teamNameTaken = failure('team-name-taken', {
  message: 'There is a team called "{name}" already.',
  nextStep: 'Choose another name.',
});

export const tooManyTeams = failure('limit-reached/teams', {
  message: 'There can be at most {limit} teams.',
  nextStep: 'Remove one first.',
});

export const membersFollowLdap = failure('team-follows-directory', {
  message: 'The members of "{name}" follow a group in the directory.',
  nextStep: 'Change that group there.',
});
