# The keys of a site with a shared broker; the stored bundles have those of a mesh. It is loaded, never run.
version: 1
name: Every key é
simulated: true
model: model.json
appearance: appearance.json
broker: mqtts://127.0.0.1:8883
tls: { ca: ca.pem }
viewer: { username: watcher, password: '${VIEWER_PASSWORD}' }
operator: { username: keeper, password: '${OPERATOR_PASSWORD}' }
homeAssistant: { prefix: house }
retentionDays: 0.5
metrics: { port: 9464, host: 127.0.0.1, token: '${TOKEN}' }
tracker: jpda
skipStill: false
detector:
  model: detector.onnx
  layout: yolo11
  personClass: 1
  inputSize: [640, 480]
  minScore: 0.2
  runtime: runtime
  providers: [tensorrt, cuda, cpu]
linking:
  costs: paper
  energy: linear
  method: subgradient
  virtualCost: 20
  skipCameras: false
  returnSeconds: 0
  maxRounds: 500
  horizonSeconds: 30
  silenceSeconds: 10
cameras:
  front door:
    source: rtsp://${LOGIN}@127.0.0.1/live
    ffmpegInput: [-threads, 2]
    timeoutSeconds: 5
    thumbnails: true
    tracker: sparse
    skipStill: true
    detector: { minScore: 0.3 }
    metrics: { port: 9465 }
    credentials: { username: door, certificate: door.pem, key: door.key }
  門: { source: gate.mp4, start: '2025-03-01T09:00:00+01:00', fps: 12.5 }
  hall: { detections: 'mqtt://127.0.0.1/boxes', start: 30 }
edges:
  - { between: [front door, hall], travelSeconds: 12 }
  - { between: [hall, 門] }
