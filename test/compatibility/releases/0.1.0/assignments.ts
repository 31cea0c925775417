import * as baton from 'baton-cam';

export const linkObservations: (
  site: baton.Site,
  observations: ReadonlyArray<baton.Observation>,
  options?: undefined | baton.LinkOptions,
) => Promise<baton.NetworkResult> = baton.linkObservations;

export const runSite: (
  site: baton.Site,
  options?: undefined | baton.RunOptions,
) => Promise<baton.NetworkResult> = baton.runSite;

export const readObservations: (
  path: string,
  site?: undefined | Pick<baton.Site, 'cameras'>,
) => Array<baton.Observation> = baton.readObservations;

export const InputError: (new (message?: undefined | string) => baton.InputError) &
  (new (message?: undefined | string, options?: undefined | ErrorOptions) => baton.InputError) =
  baton.InputError;

export const createSite: (
  settings: {
    name: string;
    cameras: {
      [key: string]: {
        address?: undefined | string;
        listen?: undefined | string;
        credentials?:
          | undefined
          | {
              username?: undefined | string;
              password?: undefined | string;
              passwordHash?: undefined | string;
              certificate?: undefined | string;
              key?: undefined | string;
            };
        metrics?:
          | undefined
          | {
              port: number;
              host?: undefined | string;
              token?: undefined | string;
            };
        detector?:
          | undefined
          | {
              model?: undefined | string;
              layout?:
                | undefined
                | 'yolov5'
                | 'yolov8'
                | 'yolo11'
                | 'yolov10'
                | 'yolox'
                | 'rtdetr'
                | 'nanodet'
                | 'nanodet-plus';
              personClass?: undefined | number;
              inputSize?: undefined | [number, number];
              minScore?: undefined | number;
              runtime?: undefined | string;
              providers?: undefined | Array<'tensorrt' | 'cuda' | 'coreml' | 'dml' | 'webgpu' | 'cpu'>;
            };
        tracker?: undefined | string;
        skipStill?: undefined | false | true;
        source?: undefined | string;
        detections?: undefined | string;
        start?: undefined | string | number;
        fps?: undefined | number;
        ffmpegInput?: undefined | Array<string | number>;
        timeoutSeconds?: undefined | number;
        thumbnails?: undefined | false | true;
      };
    };
    broker?: undefined | string;
    tls?:
      | undefined
      | {
          ca: string;
        };
    viewer?:
      | undefined
      | {
          username?: undefined | string;
          password?: undefined | string;
          passwordHash?: undefined | string;
          certificate?: undefined | string;
          key?: undefined | string;
        };
    retentionDays?: undefined | number;
    metrics?:
      | undefined
      | {
          port: number;
          host?: undefined | string;
          token?: undefined | string;
        };
    detector?:
      | undefined
      | {
          model?: undefined | string;
          layout?:
            | undefined
            | 'yolov5'
            | 'yolov8'
            | 'yolo11'
            | 'yolov10'
            | 'yolox'
            | 'rtdetr'
            | 'nanodet'
            | 'nanodet-plus';
          personClass?: undefined | number;
          inputSize?: undefined | [number, number];
          minScore?: undefined | number;
          runtime?: undefined | string;
          providers?: undefined | Array<'tensorrt' | 'cuda' | 'coreml' | 'dml' | 'webgpu' | 'cpu'>;
        };
    tracker?: undefined | string;
    skipStill?: undefined | false | true;
    version?: undefined | 1;
    edges?:
      | undefined
      | Array<{
          between: [string, string];
          travelSeconds?: undefined | number;
        }>;
    model?: undefined | string;
    simulated?: undefined | false | true;
    linking?:
      | undefined
      | {
          costs?: undefined | 'likelihood' | 'paper';
          energy?: undefined | 'linear' | 'quadratic';
          method?: undefined | 'admm' | 'subgradient';
          virtualCost?: undefined | number;
          skipCameras?: undefined | false | true;
          returnSeconds?: undefined | number;
          maxRounds?: undefined | number;
          horizonSeconds?: undefined | number;
          silenceSeconds?: undefined | number;
        };
    appearance?: undefined | string;
  },
  folder?: undefined | string,
) => baton.Site = baton.createSite;

export const loadSite: (path: string) => baton.Site = baton.loadSite;

export const listenToSite: (site: baton.Site, listener: baton.SiteListener) => baton.SiteWatch =
  baton.listenToSite;

export const writeLinkOptions = (value: {
  online?: undefined | false | true;
  transport?: undefined | 'memory' | 'mqtt';
  notice?: undefined | ((level: string, text: string, camera?: undefined | string) => void);
  progress?: undefined | ((frames: number, total: undefined | number) => void);
}): baton.LinkOptions => value;

export const readNetworkResult = (
  value: baton.NetworkResult,
): {
  boxes?: undefined | ReadonlyMap<string, Float32Array<ArrayBuffer | SharedArrayBuffer>>;
  camerasWithFrames?: undefined | ReadonlyArray<string>;
  extraFiles?:
    | undefined
    | {
        [key: string]: string | Uint8Array<ArrayBuffer | SharedArrayBuffer> | Iterable<string, any, any>;
      };
  rows: ReadonlyArray<baton.IdentityRow>;
  observations: ReadonlyArray<baton.Observation>;
  summary: {
    version: 1;
    site: string;
    simulated: false | true;
    cameras: Array<string>;
    edges: Array<{
      between: [string, string];
      travelSeconds?: undefined | number;
    }>;
    mode: string;
    linking: {
      costs: string;
      energy: string;
      method: string;
    };
    counts: {
      observations: number;
      identities: number;
      links: number;
      handovers: number;
    };
    energy: number;
    lowerBound: null | number;
    gap: null | number;
    optimal: false | true;
    rounds: number;
    messages: number;
    bytes: number;
    notices: Array<{
      level: string;
      text: string;
      camera?: undefined | string;
    }>;
    trace?:
      | undefined
      | Array<{
          energy: null | number;
          lowerBound: null | number;
        }>;
    learnt?:
      | undefined
      | {
          [key: string]: unknown;
        };
    [key: string]: unknown;
  };
} => value;

export const writeRunOptions = (value: {
  online?: undefined | false | true;
  notice?: undefined | ((level: string, text: string, camera?: undefined | string) => void);
  progress?: undefined | ((frames: number, total: undefined | number) => void);
  signal?: undefined | AbortSignal;
}): baton.RunOptions => value;

export const readInputError = (
  value: baton.InputError,
): {
  name: string;
  message: string;
  stack?: undefined | string;
  cause?: unknown;
} => value;

export const readIdentityRow = (
  value: baton.IdentityRow,
): {
  observation: string;
  camera: string;
  enter: number;
  leave: number;
  identity: string;
  previous: null | string;
} => value;

export const writeObservation = (value: {
  id: string;
  camera: string;
  enter: number;
  leave: number;
  enterBox?: undefined | readonly [number, number, number, number];
  leaveBox?: undefined | readonly [number, number, number, number];
  enterVelocity?: undefined | readonly [number, number];
  leaveVelocity?: undefined | readonly [number, number];
  appearance?:
    | undefined
    | {
        descriptor: string;
        values: Float32Array<ArrayBuffer | SharedArrayBuffer>;
      };
  histograms?: undefined | Float32Array<ArrayBuffer | SharedArrayBuffer>;
}): baton.Observation => value;

export const readObservation = (
  value: baton.Observation,
): {
  id: string;
  camera: string;
  enter: number;
  leave: number;
  enterBox?: undefined | readonly [number, number, number, number];
  leaveBox?: undefined | readonly [number, number, number, number];
  enterVelocity?: undefined | readonly [number, number];
  leaveVelocity?: undefined | readonly [number, number];
  appearance?:
    | undefined
    | {
        descriptor: string;
        values: Float32Array<ArrayBuffer | SharedArrayBuffer>;
      };
  histograms?: undefined | Float32Array<ArrayBuffer | SharedArrayBuffer>;
} => value;

export const readSite = (
  value: baton.Site,
): {
  folder: string;
  retentionDays: number;
  version: 1;
  name: string;
  cameras: {
    [key: string]: {
      address?: undefined | string;
      listen?: undefined | string;
      credentials?:
        | undefined
        | {
            username?: undefined | string;
            password?: undefined | string;
            passwordHash?: undefined | string;
            certificate?: undefined | string;
            key?: undefined | string;
          };
      metrics?:
        | undefined
        | {
            port: number;
            host: string;
            token?: undefined | string;
          };
      detector?:
        | undefined
        | {
            model?: undefined | string;
            layout?: undefined | string;
            personClass?: undefined | number;
            inputSize?: undefined | [number, number];
            minScore?: undefined | number;
            runtime?: undefined | string;
            providers?: undefined | Array<string>;
          };
      tracker?: undefined | string;
      skipStill?: undefined | false | true;
      source?: undefined | string;
      detections?: undefined | string;
      start?: undefined | string | number;
      fps?: undefined | number;
      ffmpegInput?: undefined | Array<string | number>;
      timeoutSeconds?: undefined | number;
      thumbnails?: undefined | false | true;
    };
  };
  edges: Array<{
    between: [string, string];
    travelSeconds?: undefined | number;
  }>;
  linking: {
    costs: string;
    energy: string;
    method: string;
    virtualCost: number;
    skipCameras: false | true;
    returnSeconds: number;
    maxRounds: number;
    silenceSeconds: number;
    horizonSeconds?: undefined | number;
  };
  broker?: undefined | string;
  tls?:
    | undefined
    | {
        ca: string;
      };
  viewer?:
    | undefined
    | {
        username?: undefined | string;
        password?: undefined | string;
        passwordHash?: undefined | string;
        certificate?: undefined | string;
        key?: undefined | string;
      };
  metrics?:
    | undefined
    | {
        port: number;
        host: string;
        token?: undefined | string;
      };
  detector?:
    | undefined
    | {
        model?: undefined | string;
        layout?: undefined | string;
        personClass?: undefined | number;
        inputSize?: undefined | [number, number];
        minScore?: undefined | number;
        runtime?: undefined | string;
        providers?: undefined | Array<string>;
      };
  tracker?: undefined | string;
  skipStill?: undefined | false | true;
  model?: undefined | string;
  simulated?: undefined | false | true;
  appearance?: undefined | string;
} => value;

export const writeSiteListener = (value: {
  status?: undefined | ((status: baton.Status) => void);
  identity?: undefined | ((event: baton.IdentityEvent) => void);
  observation?:
    | undefined
    | ((observation: {
        version: 1;
        id: string;
        camera: string;
        enter: number;
        leave: number;
        enterBox?: undefined | [number, number, number, number];
        leaveBox?: undefined | [number, number, number, number];
      }) => void);
  learnt?: undefined | ((message: { version: 1; camera: string; learnt: unknown }) => void);
  thumbnail?:
    | undefined
    | ((camera: string, observation: string, jpeg: Uint8Array<ArrayBuffer | SharedArrayBuffer>) => void);
  notice?: undefined | ((level: string, text: string) => void);
}): baton.SiteListener => value;

export const readSiteWatch = (
  value: baton.SiteWatch,
): {
  connected: false | true;
  firstAttempt: () => Promise<void>;
  close: () => Promise<void>;
} => value;

export const readIdentityEvent = (
  value: baton.IdentityEvent,
): {
  version: 1;
  observation: string;
  camera: string;
  enter: number;
  leave: number;
  identity: string;
  state: 'provisional' | 'final';
  previous: null | string;
  previousCamera: null | string;
  replaces?: undefined | string;
} => value;

export const readStatus = (
  value: baton.Status,
):
  | {
      state: 'online';
      time: number;
      uptimeSeconds: number;
      duplicate: false | true;
      feed: {
        stream: string;
        frames: number;
        framesPerSecond: number;
        framesDropped: number;
        framesSkippedAsStill: number;
        restarts: number;
        peopleInView: number;
        totalFrames?: undefined | number;
      };
      peer: {
        energy: null | number;
        lowerBound: null | number;
        gap: null | number;
        neighbours: Array<{
          camera: string;
          connected: false | true;
          clockOffsetSeconds: null | number;
        }>;
        pending: number;
        openLinks: number;
        rounds: number;
        messagesSent: number;
        bytesSent: number;
        messagesRejected: number;
      };
      finals: number;
      handovers: Array<{
        from: string;
        count: number;
      }>;
      undelivered: number;
      storeBytes: number;
      memoryBytes: number;
      version: 1;
      camera: string;
      instance: string;
    }
  | {
      state: 'offline';
      reason: string;
      version: 1;
      camera: string;
      instance: string;
    } => value;
