//! Common-cause groups. Each member becomes an `or` of the failures that include it.

use anyhow::Result;

use super::expression::Expression::{self, Number};
use super::functions::Function::{Add, Div, Mul, Sub};
use super::place::Place;
use super::{Body, Connective, Event, Formula, Model, Space};

/// Every subset of the members is an event, except in the beta-factor model.
const MOST_MEMBERS: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Beta,
    MultipleGreekLetter,
    Alpha,
    Phi,
}

pub struct Group {
    pub name: String,
    pub place: Place,
    pub kind: Kind,
    /// Each with its name, and its full path in Open-PSA.
    pub members: Vec<(String, String)>,
    pub software: bool,
}

impl Kind {
    /// The number of members that the first factor is about.
    pub fn first_level(self, members: usize) -> usize {
        match self {
            Self::Beta => members,
            Self::MultipleGreekLetter => 2,
            Self::Alpha | Self::Phi => 1,
        }
    }
}

impl Group {
    /// Makes a parameter of the total or of a factor, so that a trial draws it once for the group.
    /// Call it straight after reading the expression.
    pub fn parameter(&self, model: &mut Model, part: &str, value: Expression) -> Result<String> {
        let name = format!("{} {part}", self.name);
        model.define(
            Space::Parameter,
            &name,
            self.place.clone(),
            Body::Parameter { value, range: 0.0..=1.0 },
        )?;
        Ok(name)
    }

    /// `total` and `factors` name parameters.
    pub fn define(&self, model: &mut Model, total: &str, factors: &[String]) -> Result<()> {
        self.check(model, factors)?;
        let subsets = self.subsets();
        let names: Vec<String> = subsets.iter().map(|subset| self.event_name(subset)).collect();
        for (subset, name) in subsets.iter().zip(&names) {
            let mut factor = |name: &str| self.mention(model, name);
            let total = factor(total);
            let factors: Vec<_> = factors.iter().map(|name| factor(name)).collect();
            let probability = Some(Mul.of([self.share(subset.len(), &factors), total]));
            let event = Event { probability, software: self.software, ..Event::default() };
            model.define(Space::Event, name, self.place.clone(), Body::Event(event))?;
        }
        for (position, (member, path)) in self.members.iter().enumerate() {
            let causes = subsets.iter().zip(&names).filter(|(subset, _)| subset.contains(&position));
            let causes =
                causes.map(|(_, name)| model.names.mention(Space::Event, name, "", self.place.clone()));
            let formula = Formula::Gate(Connective::Or, causes.map(Formula::Named).collect());
            model.define(Space::Event, member, self.place.clone(), Body::Gate { formula, tree: None })?;
            model.names.declare(Space::Event, path, model.definitions.len() - 1);
        }
        Ok(())
    }

    fn check(&self, model: &mut Model, factors: &[String]) -> Result<()> {
        let (size, name) = (self.members.len(), &self.name);
        let refuse = |what: String| Err(self.place.error(format!("the common-cause group `{name}` {what}")));
        if size < 2 {
            return refuse("needs at least two members".into());
        }
        if size > MOST_MEMBERS && self.kind != Kind::Beta {
            return refuse(format!("has more than {MOST_MEMBERS} members; use the beta-factor model"));
        }
        let most = size + 1 - self.kind.first_level(size);
        if factors.is_empty() || factors.len() > most {
            return refuse(format!("has {} factors; give {most}", factors.len()));
        }
        if self.kind == Kind::Phi {
            let value = Expression::Call(Add, factors.iter().map(|name| self.mention(model, name)).collect());
            let sum = Body::Parameter { value, range: 0.9999..=1.0001 };
            model.define(Space::Parameter, &format!("{name} sum of factors"), self.place.clone(), sum)?;
        }
        Ok(())
    }

    fn mention(&self, model: &mut Model, parameter: &str) -> Expression {
        Expression::Named(model.names.mention(Space::Parameter, parameter, "", self.place.clone()))
    }

    fn subsets(&self) -> Vec<Vec<usize>> {
        let members = 0..self.members.len();
        if self.kind == Kind::Beta {
            return members.clone().map(|member| vec![member]).chain([members.collect()]).collect();
        }
        let subset = |bits: usize| members.clone().filter(|member| bits >> member & 1 == 1).collect();
        (1..1 << members.end).map(subset).collect()
    }

    fn event_name(&self, subset: &[usize]) -> String {
        let names: Vec<&str> = subset.iter().map(|&member| self.members[member].0.as_str()).collect();
        format!("[{}]", names.join(" "))
    }

    /// The part of a member's total probability that one failure of exactly `count` members has.
    /// Factors that were left out at the end are zero.
    fn share(&self, count: usize, factors: &[Expression]) -> Expression {
        let others = self.members.len() - 1;
        let ways = (1..count).fold(1.0, |ways, taken| ways * (others + 1 - taken) as f64 / taken as f64);
        let factor = |position: usize| factors.get(position).cloned().unwrap_or(Number(0.0));
        let rest = |position: usize| Sub.of([Number(1.0), factor(position)]);
        match self.kind {
            Kind::Beta if count == 1 => rest(0),
            Kind::Beta => factor(0),
            Kind::Phi => factor(count - 1),
            Kind::MultipleGreekLetter => Expression::Call(
                Mul,
                (0..count - 1).map(factor).chain([rest(count - 1), Number(1.0 / ways)]).collect(),
            ),
            Kind::Alpha => {
                let weighed = |position: usize| Mul.of([Number(position as f64 + 1.0), factor(position)]);
                let sum = Expression::Call(Add, (0..=others).map(weighed).collect());
                Div.of([weighed(count - 1), Number(ways), sum])
            }
        }
    }
}
