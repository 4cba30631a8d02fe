# Any glibc image with Python 3.11 or later and its venv module will do.
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
# For a build with no network: mount a folder of wheels and name it here.
ARG PIP_NO_INDEX=0
ARG PIP_FIND_LINKS
ENV PATH=/opt/fnjm/bin:$PATH PIP_NO_CACHE_DIR=1
RUN python3 -m venv /opt/fnjm
WORKDIR /source
COPY pyproject.toml constraints.txt README.md app.py ./
COPY assets assets
COPY callbacks callbacks
COPY components components
COPY server server
COPY fnjm fnjm
COPY scripts/build_wheel.py scripts/
RUN pip install --constraint constraints.txt ".[cluster,server]" \
    && pip uninstall --yes pip \
    && cd /opt/fnjm/lib/python3*/site-packages \
    && find numba numpy pandas pyarrow scipy -type d -name tests -prune -exec rm -r {} + \
    && rm -r pyarrow/include && find dash -name "*.map" -delete
WORKDIR /opt/fnjm
COPY scripts/image image
RUN python image/kernels.py

FROM ${BASE}
RUN useradd --uid 10001 --create-home fnjm
COPY --from=build /opt/fnjm /opt/fnjm
USER 10001
WORKDIR /home/fnjm
ENV PATH=/opt/fnjm/bin:$PATH PORT=8050 PYTHONUNBUFFERED=1
# Each thread's own pool of freed memory would make the process grow, and BLAS's threads would only compete.
ENV MALLOC_ARENA_MAX=2 OPENBLAS_NUM_THREADS=1
# The limits of a public demo on two cores and 4 GB.
ENV FNJM_CORES=2 \
    FNJM_MEMORY_CACHE_MB=200 \
    FNJM_MAX_UPLOAD_MB=30 \
    FNJM_MAX_UNPACKED_MB=100 \
    FNJM_MAX_CELLS=1000000 \
    FNJM_MAX_CATEGORIES=100 \
    FNJM_MAX_REGIMES=6 \
    FNJM_MAX_STARTS=16 \
    FNJM_MAX_GRID=1000 \
    FNJM_FIT_SECONDS=60 \
    FNJM_JOB_SECONDS=300 \
    FNJM_UNASKED_SECONDS=20 \
    FNJM_MAX_QUEUE=200 \
    FNJM_MAX_VISITOR_JOBS=6 \
    FNJM_MAX_STORAGE_MB=2000 \
    FNJM_VISITOR_SHARE=0.125 \
    FNJM_KEEP_HOURS=2 \
    FNJM_ABANDON_SECONDS=20
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s CMD ["python", "/opt/fnjm/image/health.py"]
ENTRYPOINT ["python", "/opt/fnjm/image/start.py"]
CMD ["gunicorn", "--config", "/opt/fnjm/image/serving.py", "app:server"]
