export interface PublishOptions {
  retain?: boolean;
  /** Resolve only once the broker has the message (QoS 1). Otherwise it may be lost (QoS 0). */
  confirm?: boolean;
}

export type MessageHandler = (topic: string, payload: Uint8Array) => void;

/** Topics and payloads, whatever carries them: memory, one shared broker or a mesh. */
export interface Transport {
  readonly connected: boolean;
  publish(topic: string, payload: Uint8Array, options?: PublishOptions): Promise<void>;
  /** `filter` may hold MQTT wildcards. The subscription survives reconnects. */
  subscribe(filter: string, handler: MessageHandler): Promise<void>;
  close(): Promise<void>;
}
