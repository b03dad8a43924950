# All of ripbed, built from source, for docker-compose.yml.
ARG BASE=node:24.20.0-trixie-slim

FROM ${BASE} AS build
WORKDIR /src
COPY package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts
COPY . .
RUN npm run build

FROM ${BASE}
COPY router-image/install-tools.sh package.json /opt/ripbed/
COPY daemons /opt/ripbed/daemons
COPY --from=build /src/dist /opt/ripbed/dist
RUN sh /opt/ripbed/install-tools.sh && ln -s /opt/ripbed/dist/ripbed.js /usr/bin/ripbed
WORKDIR /work
ENTRYPOINT ["ripbed"]
