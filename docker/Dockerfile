# From the top of the checkout:  docker build --file docker/Dockerfile --tag sphs .
# docs/installing.md says how to run it, also under Apptainer.

# The two must be the same release of Debian or Ubuntu, and the first must have Rust.
ARG BUILD_IMAGE=rust:1-bookworm
ARG RUN_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /source
COPY scripts/prerequisites.sh scripts/
RUN bash -c 'source scripts/prerequisites.sh && install_missing missing_for_build'
COPY . .
RUN scripts/release.sh \
    && mkdir /opt/sphs \
    && tar --extract --file dist/sphs-*.tar.gz --directory /opt/sphs --strip-components 1
# HDF5's package is named for its version, so ask which one the program was linked to.
RUN library=$(ldd /opt/sphs/bin/sphs-driver | awk '/libhdf5/ { print $3 }') \
    && dpkg --search "$(realpath "$library")" > /owner \
    && cut -d : -f 1 /owner > /packages

FROM ${RUN_IMAGE}
COPY --from=build /packages /tmp/packages
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive xargs apt-get install --yes --no-install-recommends openmpi-bin < /tmp/packages \
    && rm -rf /var/lib/apt/lists/* /tmp/packages
COPY --from=build /opt/sphs /opt/sphs
# Containers run as root unless told otherwise, and may forbid one rank to read another's memory.
ENV PATH=/opt/sphs/bin:$PATH \
    OMPI_ALLOW_RUN_AS_ROOT=1 \
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
    OMPI_MCA_btl_vader_single_copy_mechanism=none
WORKDIR /data
CMD ["sphs-driver", "--help"]
