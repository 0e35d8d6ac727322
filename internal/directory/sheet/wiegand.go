package sheet

import (
	"fmt"
	"math"
	"regexp"
)

// facilityHeader matches a headerKey.
var facilityHeader = regexp.MustCompile(`^(card|fob|tag)?(facility|batch|site|fac|fc)(code|number|id)?$`)

// checkWiegand looks for the Wiegand numbers of another access system in a column of decimals. No fob
// has one as its printed number, and the missing byte can't be made up.
func (p *parser) checkWiegand(c column, n numberClues) error {
	if n.decimals == nil || n.hex || n.fiveNumbers || c.field != fieldCard && !c.field.isVague() {
		return nil
	}
	for i, header := range p.header {
		isFacility := facilityHeader.MatchString(headerKey(plain(header))) && p.samples[i].most(isDigits)
		if isFacility && !p.asked[i] && n.least <= math.MaxUint16 {
			return fmt.Errorf("columns %s and %s are the two parts of Wiegand numbers, which hold only 24 of a card number's 32 bits: "+
				"write the ten-digit numbers that are printed on the fobs, or enrol the fobs by swiping them", quote(clean(header)), quote(c.header))
		}
	}
	if !n.notJoined {
		p.note("Every number in column %s could be a Wiegand facility code and card number written as one, such as 111 and 27706. "+
			"If so, no fob will match: check one against the ten digits printed on its fob.", quote(c.header))
	}
	return nil
}

// isJoinedWiegand reports whether a number is one of 1 to 255 followed by five digits up to 65535.
func isJoinedWiegand(digits string, number uint64) bool {
	const shift = 100_000
	return len(digits) < numberLength && number >= shift && number/shift <= math.MaxUint8 && number%shift <= math.MaxUint16
}
