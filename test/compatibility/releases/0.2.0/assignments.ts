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
  site?: undefined | Pick<baton.Site, 'cameras' | 'timezone'>,
  options?:
    | undefined
    | {
        warn?: undefined | ((text: string) => void);
        mayBeBlank?: undefined | false | true;
      },
) => Array<baton.Observation> = baton.readObservations;

export const InputError: (new (message?: undefined | string) => baton.InputError) &
  (new (message?: undefined | string, options?: undefined | ErrorOptions) => baton.InputError) =
  baton.InputError;

export const createSite: (
  settings: {
    name: string;
    cameras: {
      [key: string]: {
        floor?: undefined | Array<[number, number, number, number]>;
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
              fps?: undefined | number | 'all';
              minScore?: undefined | number;
              runtime?: undefined | string;
              providers?: undefined | Array<'tensorrt' | 'cuda' | 'coreml' | 'dml' | 'webgpu' | 'cpu'>;
            };
        tracker?: undefined | string;
        skipStill?: undefined | false | true;
        source?: undefined | string | Array<string>;
        sourceCertificate?: undefined | string;
        detections?: undefined | string;
        start?: undefined | string | number;
        fps?: undefined | number;
        rotate?: undefined | 90 | 180 | 270;
        pixelAspect?: undefined | number;
        fisheye?: undefined | 'ceiling';
        ffmpegInput?: undefined | Array<string | number>;
        timeoutSeconds?: undefined | number;
        ignore?: undefined | Array<Array<[number, number]>>;
        zones?:
          | undefined
          | {
              [key: string]: Array<[number, number]>;
            };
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
    operator?:
      | undefined
      | {
          username?: undefined | string;
          password?: undefined | string;
          passwordHash?: undefined | string;
          certificate?: undefined | string;
          key?: undefined | string;
        };
    homeAssistant?:
      | undefined
      | false
      | true
      | {
          prefix?: undefined | string;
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
          fps?: undefined | number | 'all';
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
    timezone?: undefined | string;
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
          overlap?: undefined | false | true;
          returnSeconds?: undefined | number;
          minConfidence?: undefined | number;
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
  events?:
    | undefined
    | ReadonlyArray<{
        version: 1;
        observation: string;
        camera: string;
        enter: number;
        leave: number;
        identity: string;
        state: 'provisional' | 'final';
        previous: null | string;
        previousCamera: null | string;
        alongside?: undefined | null | string;
        alongsideCamera?: undefined | null | string;
        confidence?: undefined | null | number;
        rivals?:
          | undefined
          | Array<{
              observation: string;
              camera: string;
              confidence: number;
            }>;
        replaces?: undefined | string;
        time: number;
      }>;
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
      alongside?: undefined | number;
      cuts?: undefined | number;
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
    timezone?: undefined | string;
    zones?:
      | undefined
      | {
          [key: string]: {
            [key: string]: Array<[number, number]>;
          };
        };
    lowerBoundNote?: undefined | string;
    overlaps?:
      | undefined
      | Array<{
          cameras: readonly [string, string];
          toGround: readonly [ReadonlyArray<number>, ReadonlyArray<number>];
          offsetSeconds: number;
          noise: number;
          source: string;
          walks: number;
          share: number;
          error: null | number;
        }>;
    unmapped?: undefined | Array<readonly [string, string]>;
    floors?:
      | undefined
      | {
          [key: string]: ReadonlyArray<number>;
        };
    grouping?:
      | undefined
      | {
          energy: number;
          lowerBound: number;
          gapsOptimal: false | true;
        };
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
    complete?: undefined | false | true;
    missing?:
      | undefined
      | Array<{
          camera: string;
          reason: string;
        }>;
    export?:
      | undefined
      | {
          from: null | number;
          to: null | number;
          provisional: number;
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
  alongside?: undefined | null | string;
  confidence?: undefined | null | number;
  rivals?:
    | undefined
    | ReadonlyArray<{
        observation: string;
        camera: string;
        confidence: number;
      }>;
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
  path?: undefined | Float64Array<ArrayBuffer | SharedArrayBuffer>;
  cutFrom?: undefined | string;
  zoneStays?:
    | undefined
    | Array<{
        zone: string;
        from: number;
        until: number;
      }>;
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
  path?: undefined | Float64Array<ArrayBuffer | SharedArrayBuffer>;
  cutFrom?: undefined | string;
  zoneStays?:
    | undefined
    | Array<{
        zone: string;
        from: number;
        until: number;
      }>;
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
      floor?: undefined | Array<[number, number, number, number]>;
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
            fps?: undefined | number | string;
            minScore?: undefined | number;
            runtime?: undefined | string;
            providers?: undefined | Array<string>;
          };
      tracker?: undefined | string;
      skipStill?: undefined | false | true;
      source?: undefined | string;
      sourceCertificate?: undefined | string;
      detections?: undefined | string;
      start?: undefined | string | number;
      fps?: undefined | number;
      rotate?: undefined | 90 | 180 | 270;
      pixelAspect?: undefined | number;
      fisheye?: undefined | string;
      ffmpegInput?: undefined | Array<string | number>;
      timeoutSeconds?: undefined | number;
      ignore?: undefined | Array<Array<[number, number]>>;
      zones?:
        | undefined
        | {
            [key: string]: Array<[number, number]>;
          };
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
    overlap: false | true;
    returnSeconds: number;
    maxRounds: number;
    silenceSeconds: number;
    minConfidence?: undefined | number;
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
  operator?:
    | undefined
    | {
        username?: undefined | string;
        password?: undefined | string;
        passwordHash?: undefined | string;
        certificate?: undefined | string;
        key?: undefined | string;
      };
  homeAssistant?:
    | undefined
    | false
    | true
    | {
        prefix?: undefined | string;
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
        fps?: undefined | number | string;
        minScore?: undefined | number;
        runtime?: undefined | string;
        providers?: undefined | Array<string>;
      };
  tracker?: undefined | string;
  skipStill?: undefined | false | true;
  timezone?: undefined | string;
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
        cutFrom?: undefined | string;
        zoneStays?:
          | undefined
          | Array<{
              zone: string;
              from: number;
              until: number;
            }>;
        positions?:
          | undefined
          | Array<{
              time: number;
              x: number;
              y: number;
              metresPerSecond: null | number;
            }>;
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
  alongside?: undefined | null | string;
  alongsideCamera?: undefined | null | string;
  confidence?: undefined | null | number;
  rivals?:
    | undefined
    | Array<{
        observation: string;
        camera: string;
        confidence: number;
      }>;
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
        fault?: undefined | string;
        totalFrames?: undefined | number;
        detectorFps?: undefined | number;
        inputSize?: undefined | [number, number];
        peopleInZones?:
          | undefined
          | {
              [key: string]: number;
            };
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
        overlaps?:
          | undefined
          | Array<{
              error: null | number;
              cameras: readonly [string, string];
              source: string;
              offsetSeconds: number;
              walks: number;
              share: number;
            }>;
        unmapped?: undefined | Array<readonly [string, string]>;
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
      delivery?: undefined | string;
      clockSteps?: undefined | number;
      answers?: undefined | false | true;
      erased?:
        | undefined
        | Array<{
            hash: string;
            serial: number;
          }>;
    }
  | {
      state: 'offline';
      reason: string;
      version: 1;
      camera: string;
      instance: string;
    } => value;
