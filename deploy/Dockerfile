# From the repository's root: docker build -f deploy/Dockerfile -t sentinel:0.1.0 .
ARG BASE=node:20-bookworm-slim
# "prebuilt" takes what `npm run build` has made in the checkout, and so needs no registry.
ARG BUNDLE=built

FROM ${BASE} AS built
WORKDIR /source
COPY . .
RUN npm run build

FROM scratch AS prebuilt
COPY packages/cli/dist /source/packages/cli/dist

FROM ${BUNDLE} AS bundle

FROM ${BASE}
COPY --from=bundle /source/packages/cli/dist /opt/sentinel
USER 1000:1000
ENTRYPOINT ["node", "--", "/opt/sentinel/sentinel.js"]
