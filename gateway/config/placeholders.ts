/** What shells and template engines fill in. */
const UNFILLED = /^(?:\$\{.*\}|\{\{.*\}\}|\$\(.+\)|<%.+%>|[#%]\{\w+\})$/;
const VARIABLE = /^(?:\$(?:env:)?(\w+)|%(\w+)%)$/i;

/** Whether a password or a name is a variable that nobody expanded. `$ecret` may well be a password. */
export function isUnexpanded(value: string, env: NodeJS.ProcessEnv): boolean {
  const [, unix, windows] = VARIABLE.exec(value) ?? [];
  const name = unix ?? windows;
  if (name) return Object.hasOwn(env, name) || /^[A-Z\d]+(_[A-Z\d]+)+$/.test(name);
  return UNFILLED.test(value);
}

const NO_SECRETS = [
  // Unfilled inside other text, where its brackets hold words.
  /(?:\$[{(]|\{\{|<%)[\w .:/|?=-]+(?:[})]|%>)|[#%]\{[A-Za-z_]{3,}\}/,
  // $NAME, %NAME%, <name>, [name], {name}, `command`, @NAME@ and __NAME__, but not random characters.
  /^\$(?:[A-Za-z_]+\d{0,2}|[A-Z\d_]+)$|\$[A-Z]{2,}_[A-Z_]+|\$[A-Z]{4,}$|%[A-Z_]{4,}%/,
  /^(?:%[\w.-]+%|<[\w .:/-]+>+|<<.+>>|\[[\w .-]+\]|\{[a-z_ .:-]+\}|`[\w ./-]+`|@\w+@|__[a-z_]+__)$/i,
  /^(?:\(\([\w ./-]+\)\)|%\(\w+\)s|#+[A-Z_]+#+|@@\w+@@)$/,
  // Where the secret is, in place of the secret.
  /^[{$]?(?:env|file|secrets?|vault|ssm)[:(.=[]|^ENC\[|^[a-z]+:\/\/|^process\.env|^os\.environ/i,
  /^@?(?:~|\.\.?|\/(?:run|etc|var|srv|opt|home|root|mnt|tmp))\/|^[a-z]:\\/i,
  // A variable's bare name.
  /^(?:[A-Z]+_)+(?:TOKEN|KEY|SECRET)$/,
  // Words for "none", and for "put it here".
  /^(?:null|nil|none|nothing|undefined|unset|empty|nan|n\/a|true|false|yes|no|on|off|disabled|default|auto|random|generated?|todo|tbd|fixme|redacted|example)$/i,
  /(?:(?<!ex)change|replace|fill|(?<![a-z])set)[-_. ]?(?:me|this)(?![a-z])|placeholder|^(?:your|insert|enter|put|paste)[-_. ].*(?:token|key|secret)|(?:token|key|secret)[-_. ]?(?:goes[-_. ]?)?here$/i,
  /^(?:x{3,}|0+|[^\p{L}\p{N}]*)$/iu,
];

/** A password generator's signs, of which a template has few. Among them, any pattern above occurs by chance. */
const isScrambled = (value: string) =>
  !/\s/.test(value) && /\d/.test(value) && new Set(value.match(/[!^&*@+;~?|'"`]/g)).size >= 3;

/** Whether anyone could know this value from a template, a manual or a script that failed. */
export function isPlaceholder(value: string): boolean {
  const bare = value.trim().replace(/^["'“‘](.*)["'”’]$/, '$1');
  return UNFILLED.test(bare) || (!isScrambled(bare) && NO_SECRETS.some((pattern) => pattern.test(bare)));
}
