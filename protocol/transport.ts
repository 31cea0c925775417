// The interface through which agents publish and subscribe. Its implementations are in transport/.

export interface PublishOptions {
  retain?: boolean;
  /** Resolve only once the broker has the message (QoS 1). Otherwise it may be lost (QoS 0). */
  confirm?: boolean;
}

export type MessageHandler = (topic: string, payload: Uint8Array) => void;

/** In memory, over one shared broker, or over a mesh, in which each camera runs a broker of its own. */
export interface Transport {
  readonly connected: boolean;
  publish(topic: string, payload: Uint8Array, options?: PublishOptions): Promise<void>;
  /** `filter` may hold MQTT wildcards. The subscription survives reconnects. */
  subscribe(filter: string, handler: MessageHandler): Promise<void>;
  close(): Promise<void>;
}
