// The site file's keys for brokers, logins, retention and metrics.
import { z } from 'zod';

/** The form that `mosquitto_passwd` writes: PBKDF2-SHA512, as $7$ITERATIONS$SALT$HASH. */
export const PASSWORD_HASH_PATTERN = /^\$7\$([1-9]\d{0,5})\$([\w+/=]+)\$([\w+/]{86}==)$/;

const mqttUrl = z
  .string()
  .regex(/^(mqtts?:\/\/.|\$\{)/, 'Write it as mqtt://HOST:PORT, or as mqtts://HOST:PORT for TLS.');

const credentialsSchema = z
  .strictObject({
    username: z
      .string()
      .min(1)
      .optional()
      .describe("By default the camera's name, baton-viewer or baton-operator."),
    password: z.string().min(1).optional().describe('Write ${VARIABLE} to keep it out of this file.'),
    passwordHash: z
      .string()
      .regex(PASSWORD_HASH_PATTERN, 'Give the hash as mosquitto_passwd writes it, starting with $7$.')
      .optional()
      .describe('In a mesh, lets the neighbours check the password without holding it.'),
    certificate: z.string().optional().describe('A PEM file whose common name is the username.'),
    key: z.string().optional().describe("The PEM file of the certificate's private key."),
  })
  .refine((given) => (given.certificate === undefined) === (given.key === undefined), {
    message: 'Give certificate and key together.',
  });

const metricsSchema = z.strictObject({
  port: z.int().min(0).max(65535).describe('Serves Prometheus figures at /metrics.'),
  host: z.string().default('127.0.0.1').describe('The interface to listen on.'),
  token: z.string().min(1).optional().describe('A bearer token, needed beyond loopback. May be ${VARIABLE}.'),
});

const homeAssistantSchema = z.union([
  z.boolean(),
  z.strictObject({
    prefix: z
      .string()
      .regex(
        /^(?!baton(\/|$))[\w-]+(\/[\w-]+)*$/,
        'Use letters, digits, _, - and /, and do not start with baton/.',
      )
      .optional()
      .describe("Home Assistant's discovery prefix, if it is not homeassistant."),
  }),
]);

/** Keys at the top of a site file. */
export const siteNetworkShape = {
  broker: mqttUrl.optional().describe('A shared broker. For a mesh, give each camera an address instead.'),
  tls: z
    .strictObject({ ca: z.string().describe("The PEM file of the site's certificate authority.") })
    .optional()
    .describe('Whom to trust on mqtts:// addresses.'),
  viewer: credentialsSchema.optional().describe('A login that may listen, and ask for history.'),
  operator: credentialsSchema
    .optional()
    .describe('A login that may also export descriptors, and forget people.'),
  homeAssistant: homeAssistantSchema
    .optional()
    .describe('Announce each camera to Home Assistant, on the shared broker.'),
  retentionDays: z.number().positive().default(30).describe('How long an agent stores an observation.'),
  metrics: metricsSchema.optional().describe('Prometheus figures from each agent.'),
};

/** Keys under one camera. */
export const cameraNetworkShape = {
  address: mqttUrl.optional().describe("In a mesh, where the neighbours dial this camera's own broker."),
  listen: z.string().optional().describe("In a mesh, the interface to bind, if not the address's host."),
  credentials: credentialsSchema.optional().describe("This camera's login."),
  metrics: metricsSchema.optional().describe("Replaces the site's metrics setting."),
};

export type Credentials = z.infer<typeof credentialsSchema>;
export type MetricsSettings = z.infer<typeof metricsSchema>;
