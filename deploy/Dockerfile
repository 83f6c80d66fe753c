# UNTESTED: this image has never been built. From the project's root:
#     docker build -f deploy/Dockerfile -t adlot .
FROM python:3.13-slim

COPY requirements.txt /source/
RUN pip install --no-cache-dir -r /source/requirements.txt
COPY . /source
RUN pip install --no-cache-dir --no-deps /source \
    && useradd --system --create-home adlot \
    && install -d -o adlot -m 700 /data

USER adlot
ENV ADLOT_HOME=/data
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["adlot"]
CMD ["serve", "--host", "0.0.0.0"]
