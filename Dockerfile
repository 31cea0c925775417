# docker buildx build --platform linux/arm64,linux/amd64 -t baton .
ARG NODE_IMAGE=node:24-bookworm-slim

# The build's output is the same on every processor, so it runs once and natively.
FROM --platform=$BUILDPLATFORM ${NODE_IMAGE} AS build
WORKDIR /opt/baton
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build

FROM ${NODE_IMAGE}
RUN apt-get update \
 && apt-get install -y --no-install-recommends ffmpeg ca-certificates \
 && rm -rf /var/lib/apt/lists/*
WORKDIR /opt/baton
COPY package.json package-lock.json LICENSE THIRD-PARTY-NOTICES.md ./
# SQLite and ONNX Runtime ship their binaries inside their packages; the latter for every system.
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund \
 && rm -rf /root/.npm node_modules/onnxruntime-node/bin/*/darwin node_modules/onnxruntime-node/bin/*/win32
COPY --from=build /opt/baton/dist dist
RUN chmod 755 dist/cli/main.js \
 && ln -s /opt/baton/dist/cli/main.js /usr/local/bin/baton \
 && install -d -o node -g node -m 700 /state
# ONNX Runtime would otherwise keep reports for its maker.
ENV ORT_DISABLE_TELEMETRY=1
USER node
WORKDIR /bundle
ENTRYPOINT ["baton"]
CMD ["--help"]
