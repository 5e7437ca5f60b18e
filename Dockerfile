# From programs that are built already, with their folder as the context ("make image"):
#   docker build --target local -f Dockerfile -t lightloom bin
# It comes first because the classic builder runs every stage before its target.
FROM scratch AS local
COPY . /bin/
CMD ["lab", "member", "run"]

FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags '-s -w' -o /out/ ./cmd/...

FROM scratch
COPY --from=build /out/ /bin/
CMD ["lab", "member", "run"]
