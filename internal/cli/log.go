package cli

import (
	"io"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// Logger returns a daemon's log, one line a message. An unknown level is info.
func Logger[L ~string](w io.Writer, level L) *zap.Logger {
	least, _ := zapcore.ParseLevel(string(level))
	encoder := zapcore.NewConsoleEncoder(zapcore.EncoderConfig{
		TimeKey: "time", LevelKey: "level", NameKey: "part", MessageKey: "message", ConsoleSeparator: " ",
		EncodeTime:  zapcore.TimeEncoderOfLayout(time.DateOnly + "T15:04:05.000000Z07:00"),
		EncodeLevel: zapcore.LowercaseLevelEncoder, EncodeDuration: zapcore.StringDurationEncoder,
	})
	return zap.New(zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(w)), least))
}
