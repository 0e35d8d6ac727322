package directory

import "slices"

type difference struct {
	field   string
	differs bool
}

func differing(all ...difference) (fields []string) {
	for _, d := range all {
		if d.differs {
			fields = append(fields, d.field)
		}
	}
	return fields
}

func tagDifferences(a, b *tag) []string {
	return differing(
		difference{"uid", a.key != b.key}, difference{"person", a.person != b.person}, difference{"label", a.label != b.label},
		difference{"blocked", a.blocked != b.blocked}, difference{"barred", a.barredAt() != b.barredAt()})
}

func personDifferences(a, b *person) []string {
	return differing(
		difference{"name", a.name != b.name}, difference{"readers", a.readers != b.readers},
		difference{"groups", !slices.Equal(a.groups, b.groups)}, difference{"from", a.from != b.from},
		difference{"until", a.until != b.until}, difference{"enabled", a.disabled != b.disabled},
		difference{"priority", a.priority != b.priority}, difference{"banned", a.banned != b.banned},
		difference{"from_time", a.fromTime != b.fromTime}, difference{"until_time", a.untilTime != b.untilTime},
		difference{"source", a.source != b.source})
}
