FROM python:3.12-slim

ENV PYTHONUNBUFFERED=1 NUMBA_CACHE_DIR=/home/nearfield/numba
WORKDIR /src
COPY requirements/runtime.txt requirements/
RUN pip install --no-cache-dir --requirement requirements/runtime.txt
COPY . .
RUN pip install --no-cache-dir --no-deps . \
    && useradd --create-home --uid 10001 nearfield

USER 10001
WORKDIR /home/nearfield
# Compile the kernels into the image. On another kind of processor a worker compiles them again.
RUN python -c "from worker.running.execution import warm_up; warm_up()"
EXPOSE 8000
CMD ["nearfield", "serve", "--host", "0.0.0.0"]
