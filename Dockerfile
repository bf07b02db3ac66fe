FROM python:3.12-slim
COPY . /source
RUN pip install --no-cache-dir -c /source/constraints.txt /source && useradd --system rro && install -d -o rro /data
USER rro
WORKDIR /data
VOLUME /data
ENV RRO_HOST=0.0.0.0 RRO_CACHE_DIR=/data/cache
EXPOSE 8000
CMD ["rro", "serve"]
