import { positionsOf } from '../../files/positions.js';
import type { Homography } from '../../math/homography.js';
import type { IdentityEvent } from '../../protocol/identity-event.js';
import { messageOf } from '../../protocol/input-error.js';
import type { Observation } from '../../protocol/observation.js';
import { encodeJson, type LearntMessage, type ObservationMessage } from '../../protocol/public-messages.js';
import { publicTopic, thumbnailTopic } from '../../protocol/topics.js';
import type { PublishOptions, Transport } from '../../protocol/transport.js';
import type { Notify } from '../../protocol/notify.js';

/** An hour of them. It keeps the message far below any broker's limit. */
const MAX_POSITIONS = 3600;

/**
 * Publishes what may be lost while the broker is away: provisional identities, observations, the learnt model and
 * thumbnails.
 */
export class Publisher {
  constructor(
    private readonly transport: Transport,
    private readonly site: string,
    private readonly camera: string,
    private readonly notify: Notify,
    private readonly floor?: Homography,
  ) {}

  provisional(event: IdentityEvent): void {
    this.send(publicTopic(this.site, this.camera, 'identity'), encodeJson(event));
  }

  /** Leaves out the appearance and the path, which only neighbours are sent. */
  observation(observation: Observation): void {
    const { id, camera, enter, leave, enterBox, leaveBox, cutFrom, zoneStays } = observation;
    const positions = this.floor && positionsOf(observation, this.floor).slice(0, MAX_POSITIONS);
    const message = {
      version: 1,
      id,
      camera,
      enter,
      leave,
      enterBox,
      leaveBox,
      cutFrom,
      zoneStays,
      positions,
    } as ObservationMessage;
    this.send(publicTopic(this.site, this.camera, 'observation'), encodeJson(message));
  }

  learnt(learnt: unknown): void {
    const message: LearntMessage = { version: 1, camera: this.camera, learnt };
    this.send(publicTopic(this.site, this.camera, 'learnt'), encodeJson(message), { retain: true });
  }

  thumbnail(observation: string, jpeg: Uint8Array): void {
    this.send(thumbnailTopic(this.site, this.camera, observation), jpeg);
  }

  private send(topic: string, payload: Uint8Array, options?: PublishOptions): void {
    this.transport.publish(topic, payload, options).catch((error) => this.notify('warn', messageOf(error)));
  }
}
