# UNTESTED: this file has never been built with Docker. The package that it installs is tested.
#
#   docker build -f deploy/Dockerfile -t wolff .
#   docker run --rm -v wolff:/var/lib/wolff wolff --make-certificate HOST
#   docker run -d --name wolff -v wolff:/var/lib/wolff -p 7600:7600 -p 7601:7601 wolff
#   docker exec wolff wolff admin user add NAME
#   docker cp wolff:/var/lib/wolff/tls/cert.pem .

FROM debian:12 AS build
COPY deploy/packages.sh /source/deploy/
COPY deploy/packages /source/deploy/packages
RUN /source/deploy/packages.sh build package
COPY . /source
RUN /source/deploy/package.sh

FROM debian:12-slim
COPY --from=build /source/build/wolff_*.deb /tmp/
RUN apt-get update \
 && apt-get install -y --no-install-recommends /tmp/wolff_*.deb \
 && rm -rf /tmp/wolff_*.deb /var/lib/apt/lists/*
USER wolff
ENV WOLFF_SERVER=unix:/var/lib/wolff/wolffd.sock
VOLUME /var/lib/wolff
EXPOSE 7600 7601
HEALTHCHECK CMD ["wolff", "status"]
ENTRYPOINT ["wolffd", "--data-dir", "/var/lib/wolff"]
CMD ["--listen", "0.0.0.0:7600", "--http", "0.0.0.0:7601", \
     "--tls-cert", "/var/lib/wolff/tls/cert.pem", "--tls-key", "/var/lib/wolff/tls/key.pem"]
