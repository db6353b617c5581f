sequences:
  flight: {simulate: {duration_s: 2.5, frame_rate_hz: 10, tracks.count: 40}}
variants:
  small: {window.keyframes: 6}
